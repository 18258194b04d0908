package index

// Location is one dated rating in its user's History.
type Location struct {
	User, Item int32
	Place      int32 // an Event.Hint, until LocateAll makes it exact

	entry, hinted int32 // the position in the row of the rating at the hint, and its item
	level         Level
}

// LocateAll is History.Locate for many ratings. Each takes three fetches, one after another. Making one of them for
// all the ratings before the next lets the processor wait for many at once.
func (ix *Index) LocateAll(list []Location) {
	users := ix.users
	for i := range list {
		list[i].Place = min(list[i].Place, users[list[i].User].dated-1)
	}
	for i := range list {
		l := &list[i]
		l.entry = int32(users[l.User].stamps[l.Place] & placeMask)
	}
	for i := range list {
		l := &list[i]
		row := &users[l.User].row
		l.hinted, l.level = row.keys[l.entry], row.levels[l.entry] // The caller will want the levels next.
	}
	for i := range list {
		if l := &list[i]; l.hinted != l.Item {
			l.Place = int32(users[l.User].Locate(l.Item, int(l.Place)))
		}
	}
}
