package published

import (
	"errors"
	"fmt"
	"slices"
)

// layout is one file of a protocol, with what its lines must look like.
type layout struct {
	name  string
	check func(line) error
}

func checkNoBar(l line) error {
	if len(l) > 1 {
		return errors.New("has a bar, and this file takes only item ids between spaces")
	}
	return nil
}

func checkHistory(l line) error {
	if len(l) == 1 && len(l[0]) < 2 {
		return errors.New("has one item, and needs two or more between spaces, since the last is hidden")
	}
	return checkNoBar(l)
}

func checkBaskets(l line) error {
	if len(l) < 2 {
		return errors.New("has one basket, and needs two or more between bars, since the last is hidden")
	}
	if at := slices.IndexFunc(l, func(basket []string) bool { return len(basket) == 0 }); at >= 0 {
		return fmt.Errorf("basket %d is empty", at+1)
	}
	return nil
}

func checkSplit(l line) error {
	if len(l) != 2 {
		return fmt.Errorf("has %d bars, and needs one, between the given items and the hidden ones", len(l)-1)
	}
	if len(l[0]) == 0 {
		return errors.New("has no item before the bar")
	}
	return nil
}
