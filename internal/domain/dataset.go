package domain

// Dataset is a whole file of ratings, with its catalogue, ready to import or to evaluate.
type Dataset struct {
	Users []string // in order of first appearance
	// UserAttributes is nil, or stands beside Users. Importing changes only the names given.
	UserAttributes []Attributes
	// UserEmptied is nil, or stands beside Users. It names the attributes that an import removes.
	UserEmptied [][]string
	Items       []DatasetItem // every item that is rated or described
	Ratings     []DatasetRating
	Scale       Scale
	// ScaleGiven says that the scale was stated, and not inferred from the lowest and highest rating.
	ScaleGiven bool
	Omitted    Omitted

	Marks []DatasetMark // sorted as Ratings are
	// Events, if the rows have types, are what Ratings and Marks were folded from. An import folds them again,
	// under the stored weights, so whoever takes a part of the Ratings must leave Events out.
	Events  *EventLog
	Earlier []DatasetRating // see EarlierEvents; for rows that have no types
	Weights EventWeights    // to set
	Add     bool            // to the stored totals, and not in their place
	Digest  uint64          // by which a file of events is known again; 0 for any other dataset
}

// ReviseUser returns a user's stored attributes as the dataset leaves them.
func (d *Dataset) ReviseUser(user int, stored Attributes) Attributes {
	if d.UserEmptied != nil {
		stored = stored.revised(nil, d.UserEmptied[user])
	}
	if d.UserAttributes != nil {
		stored = stored.revised(d.UserAttributes[user], nil)
	}
	return stored
}

// Omitted marks the parts of a description that a catalogue has no column for.
type Omitted struct {
	Title, Categories, Hidden bool
}

// Revise returns a stored item as a dataset's item leaves it. What the dataset does not say stays, so a
// new list of titles does not bring back the items that are out of stock.
func (o Omitted) Revise(stored Item, item DatasetItem) Item {
	// A file with descriptions and no titles offers those as titles, which only fill a gap.
	if item.Described && !o.Title || item.Title != "" && (stored.Title == "" || stored.Title == stored.Description) {
		stored.Title = item.Title
	}
	if item.Described && !o.Categories {
		stored.Categories = item.Categories
	}
	if item.Described && !o.Hidden {
		stored.Hidden = item.Hidden
	}
	if item.Description != "" || item.Emptied.Description {
		stored.Description = item.Description
	}
	if item.Embedding != nil || item.Emptied.Embedding {
		stored.Embedding = item.Embedding
	}
	stored.Attributes = stored.Attributes.revised(item.Attributes, item.Emptied.Attributes)
	return stored
}

// revised returns a copy without the emptied names, and then with the given values.
func (a Attributes) revised(given Attributes, emptied []string) Attributes {
	changes := make([]Attribute, 0, len(emptied)+len(given))
	for _, name := range emptied {
		changes = append(changes, Attribute{Name: name})
	}
	return a.With(append(changes, given...)...)
}

// DatasetItem is an item of a Dataset. One that is not Described has only an id, and importing it
// leaves a stored title alone.
type DatasetItem struct {
	Item
	Described bool
	Emptied   Emptied
}

// Emptied marks what an item's row states to be empty. An import removes that, and no more.
type Emptied struct {
	Description, Embedding bool
	Attributes             []string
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
