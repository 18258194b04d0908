package index

// TakeOver readies an index that was kept beside another to take its place. It may have held an id under two
// keys for a time, and lost it with either. Every user counts as changed, as after a load.
func (e Editor) TakeOver() {
	for key := range e.users {
		e.users[key].changed = e.head.Position
		if id := e.users[key].id; id != "" {
			e.userKeys[id] = int32(key)
		}
	}
	for key := range e.items {
		if id := e.items[key].ID; id != "" {
			e.itemKeys[id] = int32(key)
		}
	}
}
