package filter

import (
	"github.com/expr-lang/expr/ast"

	"thaw/internal/domain"
)

type connective uint8

const (
	leaf connective = iota
	and
	or
	not
)

// condition is a tree of connectives with a comparison at each leaf.
type condition struct {
	connective  connective
	left, right *condition // not has only a left

	fields []field
	test   test
}

// test is given an item's value for each field of its comparison.
type test func(values []domain.Value) bool

func (c *compiler) condition(n ast.Node) *condition {
	c.cost++
	switch n := n.(type) {
	case *ast.BinaryNode:
		switch n.Operator {
		case "&&", "and":
			return &condition{connective: and, left: c.condition(n.Left), right: c.condition(n.Right)}
		case "||", "or":
			return &condition{connective: or, left: c.condition(n.Left), right: c.condition(n.Right)}
		}
	case *ast.UnaryNode:
		if (n.Operator == "!" || n.Operator == "not") && negatedOperator(n) == nil {
			return &condition{connective: not, left: c.condition(n.Node)}
		}
	}
	c.fields = nil
	test := c.comparison(n)
	return &condition{fields: c.fields, test: test}
}

// negatedOperator returns the `a in b` of `a not in b`, which is one comparison, and so is failed by an item
// that lacks a. The parser gives it the shape of `not (a in b)`, but puts both nodes at one place.
func negatedOperator(n *ast.UnaryNode) *ast.BinaryNode {
	if inner, ok := n.Node.(*ast.BinaryNode); ok && inner.Location() == n.Location() {
		return inner
	}
	return nil
}

// holds tests one item. The values are scratch memory, with room for the fields of any comparison.
func (c *condition) holds(item *domain.Item, values []domain.Value) bool {
	switch c.connective {
	case and:
		return c.left.holds(item, values) && c.right.holds(item, values)
	case or:
		return c.left.holds(item, values) || c.right.holds(item, values)
	case not:
		return !c.left.holds(item, values)
	}
	for i, f := range c.fields {
		values[i] = f.of(item)
	}
	return c.test(values)
}

// selectAll tests n items at once.
func (c *condition) selectAll(n int, columnOf func(field) *column) Set {
	if c.connective == leaf {
		columns := make([]*column, len(c.fields))
		for i, f := range c.fields {
			columns[i] = columnOf(f)
		}
		if len(columns) == 1 {
			return columns[0].passing(c.test)
		}
		return passingRows(n, columns, c.test)
	}
	set := c.left.selectAll(n, columnOf)
	if c.connective == not {
		set.Invert(n)
		return set
	}
	for i, word := range c.right.selectAll(n, columnOf) {
		if c.connective == and {
			set[i] &= word
		} else {
			set[i] |= word
		}
	}
	return set
}
