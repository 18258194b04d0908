package recsys

// The crowd is everyone that the search met, however little they overlap. An item's latest raters are
// read against it, which is the bounded form of an item-to-item model: no items × items table is kept.

// voice is how much one user of the crowd counts.
type voice struct {
	walk  float32 // in proportion to the chance of walking from the profile to them, and on to one item
	slope float32 // of the profile's residuals on theirs; negative for an opposite taste
	bias  float32
}

func (s *scene) weighCrowd() {
	s.voices = zeroed(s.voices, len(s.meetings))
	for i, t := range s.theirs {
		m := &s.meetings[i+1]
		s.voices[i+1] = voice{walk: m.overlap / (t.count + walkDamping), slope: (m.agreement - t.bias*m.residuals) / (m.shared + slopeDamping), bias: t.bias}
	}
}

// verdict is what the crowd makes of one item.
type verdict struct {
	walkLiked, walkRated   float32 // Σ walk over those who liked it, and over those who rated it
	sharpLiked, sharpRated float32 // the same for walk²
	// Σ slope·residual is the residual to expect of the profile's owner, up to a factor. Over Σ|slope| it is
	// a weighted mean; over the number of raters it also grows with how much is known of the owner.
	bySlope, byCount float32
}

func (s *scene) hear(raters sparse, itemBias float32) verdict {
	var walkLiked, walkRated, sharpLiked, sharpRated, expected, slopes float32
	u, voices, places, levels := s.units, s.voices, s.places, raters.levels[:len(raters.keys)]
	_ = u.z[0] // takes the nil check out of the loop
	for i, key := range raters.keys {
		v, l := &voices[places[key]], levels[i]
		liked, sharp := u.liked[l], v.walk*v.walk
		walkLiked, walkRated = walkLiked+v.walk*liked, walkRated+v.walk
		sharpLiked, sharpRated = sharpLiked+sharp*liked, sharpRated+sharp
		expected, slopes = expected+v.slope*(u.z[l]-itemBias-v.bias), slopes+abs(v.slope)
	}
	return verdict{walkLiked, walkRated, sharpLiked, sharpRated, expected / (slopes + 0.7), 14 * expected / float32(len(levels)+30)}
}
