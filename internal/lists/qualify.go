package lists

import (
	"thaw/internal/domain"
	"thaw/internal/filter"
	"thaw/internal/index"
	"thaw/internal/scratch"
)

// Settle checks options against an index, and fills in their defaults. A Lister takes only settled ones.
func Settle(ix *index.Index, o *domain.ListOptions) error {
	err := o.Settle()
	if err == nil && o.Filter != "" {
		_, err = ix.Select(o.Filter)
	}
	return err
}

// qualify unlists what the profile has rated or bought, and what the options rule out.
func (l *Lister) qualify(scores *index.Scores, o domain.ListOptions) {
	scores.UnlistRated()
	if o.Repeat != domain.Always && !l.q.Scale().Implicit { // Among ratings, a purchase leaves only a mark.
		for _, mark := range l.q.Marks(l.q.Self).All() {
			if mark.Bought {
				scores.Set(mark.Key, index.Unlisted)
			}
		}
	}
	l.restrict(scores, o)
}

// restrict unlists what the options and the user's own marks rule out.
func (l *Lister) restrict(scores *index.Scores, o domain.ListOptions) {
	l.heedMarks(scores)
	for _, id := range o.Exclude {
		if key := l.q.FindItem(id); key != index.NoKey {
			scores.Set(key, index.Unlisted)
		}
	}
	if admitted := l.admit(o); admitted != nil {
		scores.Restrict(admitted)
	}
}

// admit returns the items that pass the categories, among and the filter, or nil if the options have none of those.
// The set is good until the next call, and must not be changed.
func (l *Lister) admit(o domain.ListOptions) (admitted filter.Set) {
	if o.Filter != "" {
		var err error
		if admitted, err = l.q.Select(o.Filter); err != nil { // Settle has reported it.
			return l.noItems(&l.admitted)
		}
	}
	narrow := func(to filter.Set) {
		if admitted != nil {
			to.Intersect(admitted)
		}
		admitted = to
	}
	if len(o.Categories) > 0 {
		narrow(l.inCategories(&l.admitted, o.Categories))
	}
	if o.Among != nil {
		named := l.noItems(&l.named)
		for _, id := range o.Among {
			if key := l.q.FindItem(id); key != index.NoKey {
				named.Put(key, true)
			}
		}
		narrow(named)
	}
	return admitted
}

func (l *Lister) inCategories(memory *filter.Set, names []string) filter.Set {
	set := l.noItems(memory)
	for _, name := range names {
		l.q.InCategory(name).AddTo(set)
	}
	return set
}

func (l *Lister) noItems(memory *filter.Set) filter.Set {
	*memory = scratch.Zeroed(*memory, (int(l.q.ItemKeys())+63)/64)
	return *memory
}
