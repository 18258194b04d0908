package recsys

// The crowd is everyone that the search met, however little they overlap. An item's latest raters are
// read against it, which is the bounded form of an item-to-item model: no items × items table is kept.

// voice is how much one user of the crowd counts.
type voice struct {
	walk        float32 // the chance of reaching them from the profile, and then any one item of theirs
	slope       float32 // the regression of the profile's residuals on theirs; negative for opposite tastes
	correlation float32 // squared, and 0 if negative
	bias        float32
}

func (s *scene) weighCrowd() {
	for _, key := range s.met {
		m, t := s.meetings[key], s.traits[key]
		agreement := max(0, m.agreement)
		s.voices[key] = voice{
			walk:        m.overlap / (t.count + walkDamping),
			slope:       m.agreement / (m.energy + 10),
			correlation: agreement * agreement / ((m.energy + 5) * (m.shared + 5)),
			bias:        t.bias,
		}
	}
}

// verdict is what the crowd makes of one item.
type verdict struct {
	a, b float32
	walkLiked, walkRated   float32 // Σ walk over those who liked it, and who rated it
	sharpLiked, sharpRated float32 // the same for walk²
	bySlope, byCorrelation float32 // the residual expected of the profile's owner, two ways
}

func (s *scene) hear(raters sparse, itemBias float32) verdict {
	var walkLiked, walkRated, sharpLiked, sharpRated, bySlope, slopes, byCorrelation, correlations float32
	var b, bs float32
	u, voices, levels := s.units, s.voices, raters.levels[:len(raters.keys)]
	for i, key := range raters.keys {
		v, l := &voices[key], levels[i]
		residual, liked, sharp := u.z[l]-itemBias-v.bias, u.liked[l], v.walk*v.walk
		walkLiked, walkRated = walkLiked+v.walk*liked, walkRated+v.walk
		sharpLiked, sharpRated = sharpLiked+sharp*liked, sharpRated+sharp
		b, bs = b+v.correlation*v.correlation*residual, bs+v.correlation*v.correlation
		bySlope, slopes = bySlope+v.slope*residual, slopes+abs(v.slope)
		byCorrelation, correlations = byCorrelation+v.correlation*residual, correlations+v.correlation
	}
	return verdict{10*bySlope/float32(len(levels)+30), b/(bs+0.01), walkLiked, walkRated, sharpLiked, sharpRated, bySlope / (slopes + 1), byCorrelation / (correlations + 0.1)}
}
