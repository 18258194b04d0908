package index

import (
	"slices"

	"thaw/internal/content"
	"thaw/internal/domain"
	"thaw/internal/seed"
)

func (ix *Index) categorise(key int32) {
	it := &ix.items[key]
	it.tags = nil
	for _, name := range it.Categories {
		name = domain.Fold(name)
		it.tags = append(it.tags, uint8(seed.Mix(seed.Of(name))))
		c := ix.categories[name]
		if c == nil {
			c = new(content.Set)
			ix.categories[name] = c
		}
		c.Add(key)
	}
}

func (ix *Index) uncategorise(key int32) {
	for _, name := range ix.items[key].Categories {
		name = domain.Fold(name)
		if c := ix.categories[name]; c != nil && c.Remove(key) && c.Empty() {
			delete(ix.categories, name)
		}
	}
}

// Categories lists every category as its first item spells it.
func (ix *Index) Categories() []string {
	names := make([]string, 0, len(ix.categories))
	for folded, c := range ix.categories {
		for _, first := range c.All() {
			own := ix.items[first].Categories
			names = append(names, own[slices.IndexFunc(own, func(name string) bool { return domain.Fold(name) == folded })])
			break
		}
	}
	slices.Sort(names)
	return names
}

// InCategory returns the items of a category, however it is spelled. They must not be changed.
func (ix *Index) InCategory(name string) *content.Set {
	if c := ix.categories[domain.Fold(name)]; c != nil {
		return c
	}
	return new(content.Set)
}
