package policy

import (
	"thaw/internal/domain"
	"thaw/internal/filter"
	"thaw/internal/index"
	"thaw/internal/scratch"
	"thaw/internal/tuning"
)

// Settle checks options against an index, and fills in their defaults. A Policy takes only settled ones.
func Settle(ix *index.Index, o *domain.ListOptions) error {
	err := o.Settle()
	if err == nil && o.Filter != "" {
		_, err = ix.Select(o.Filter)
	}
	return err
}

// Admit unlists what the user has rated, bought or refused, as far as o.Repeat says, and what the options rule out.
func (p *Policy) Admit(scores *index.Scores, o domain.ListOptions) {
	if o.Repeat != domain.Unbought && o.Repeat != domain.Always {
		scores.Unlist(p.q.Profile)
	}
	for _, mark := range p.q.Marks(p.q.Self).All() {
		if mark.Refusal != domain.NotRefused || mark.Bought && o.Repeat != domain.Always {
			scores.Set(mark.Key, index.Unlisted)
		} else if int(mark.Shown) > tuning.FreeShowings { // to make room among the candidates
			scores.Set(mark.Key, sunk(scores.At(mark.Key), mark.Shown))
		}
	}
	for _, id := range o.Exclude {
		if key := p.q.FindItem(id); key != index.NoKey {
			scores.Set(key, index.Unlisted)
		}
	}
	if admitted := p.Admitted(o); admitted != nil {
		scores.Restrict(admitted)
	}
}

// Admitted returns the items that pass the categories, among and the filter, or nil if the options have none of those.
// The set is good until the next call, and must not be changed.
func (p *Policy) Admitted(o domain.ListOptions) (admitted filter.Set) {
	if o.Filter != "" {
		var err error
		if admitted, err = p.q.Select(o.Filter); err != nil { // Settle has reported it.
			return p.noItems(&p.admitted)
		}
	}
	narrow := func(to filter.Set) {
		if admitted != nil {
			to.Intersect(admitted)
		}
		admitted = to
	}
	if len(o.Categories) > 0 {
		narrow(p.inCategories(&p.admitted, o.Categories))
	}
	if o.Among != nil {
		named := p.noItems(&p.named)
		for _, id := range o.Among {
			if key := p.q.FindItem(id); key != index.NoKey {
				named.Put(key, true)
			}
		}
		narrow(named)
	}
	return admitted
}

func (p *Policy) inCategories(memory *filter.Set, names []string) filter.Set {
	set := p.noItems(memory)
	for _, name := range names {
		p.q.InCategory(name).AddTo(set)
	}
	return set
}

func (p *Policy) noItems(memory *filter.Set) filter.Set {
	*memory = scratch.Zeroed(*memory, (int(p.q.ItemKeys())+63)/64)
	return *memory
}
