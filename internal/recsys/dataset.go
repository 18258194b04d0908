package recsys

// Dataset is a whole file of ratings, with its catalogue, ready to import or to evaluate.
type Dataset struct {
	Users   []string      // in order of first appearance
	Items   []DatasetItem // every item that is rated or described
	Ratings []DatasetRating
	Scale   Scale
	// ScaleGiven says that the scale was stated, and not inferred from the lowest and highest rating.
	ScaleGiven bool
}

// DatasetItem is an item of a Dataset. One that is not Described has only an id, and importing it
// leaves a stored title alone.
type DatasetItem struct {
	Item
	Described bool
}

// DatasetRating is a rating by positions in Users and Items. A Dataset holds each pair once, sorted by
// user and then item.
type DatasetRating struct {
	User, Item int32
	Value      float64
	RatedAt    int64 // Unix microseconds, or NoTime
}

// NoTime is the RatedAt of a rating whose time is not known.
const NoTime int64 = -1 << 63
