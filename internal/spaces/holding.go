package spaces

import (
	"fmt"
	"strconv"
	"strings"

	"thaw/internal/domain"
)

// Holding says which partitions a server is to hold. Its zero value holds all.
type Holding struct {
	ranges map[string][][2]int // by the space's name; under "", for every partitioned space that is not named
}

// ParseHolding reads entries such as "2", "0-1", "shop:3" and "shop:none".
func ParseHolding(entries []string) (Holding, error) {
	h := Holding{map[string][][2]int{}}
	for _, entry := range entries {
		at := strings.LastIndex(entry, ":")
		name, numbers := strings.TrimSpace(entry[:max(0, at)]), strings.TrimSpace(entry[at+1:])
		if numbers == "none" {
			h.ranges[name] = append(h.ranges[name], [2]int{-1, -1})
			continue
		}
		from, to, isRange := strings.Cut(numbers, "-")
		if !isRange {
			to = from
		}
		first, errFirst := strconv.Atoi(from)
		last, errLast := strconv.Atoi(to)
		if errFirst != nil || errLast != nil || first < 0 || first > last || last >= domain.MaxPartitions {
			return Holding{}, fmt.Errorf("--hold: %q is not a partition from 0 to %d, a range or none: write it as 2, 0-1 or shop:0-1", entry, domain.MaxPartitions-1)
		}
		h.ranges[name] = append(h.ranges[name], [2]int{first, last})
	}
	if _, named := h.ranges[domain.DefaultSpace]; named {
		return Holding{}, fmt.Errorf("--hold: the space %q has no partitions, and every server holds it", domain.DefaultSpace)
	}
	return h, nil
}

// Holds reports whether a partition is among them.
func (h Holding) Holds(space domain.Space, partition int) bool {
	ranges, told := h.ranges[space.Name]
	if !told && space.Partitions > 1 {
		ranges, told = h.ranges[""]
	}
	for _, r := range ranges {
		if r[0] <= partition && partition <= r[1] {
			return true
		}
	}
	return !told
}
