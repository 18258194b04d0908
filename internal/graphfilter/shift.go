package graphfilter

import "slices"

// NoNode is a Walk's Without when every node takes part.
const NoNode int32 = -1

// Walk says how far and how wide to push an attachment through the graph.
type Walk struct {
	Order   int     // K, the number of hops
	Width   int     // the heaviest nodes kept after each hop; 0 keeps all, which is exact
	Gain    float64 // multiplies a and A alike: 1 over the spectral radius normalises them
	Without int32   // a node treated as absent, or NoNode
}

// Shifter computes hops, reusing its memory. The zero value is ready; it is not for concurrent use.
type Shifter struct {
	mass    []float64
	reached []int32
	firsts  []int32 // only keeps the compiler from dropping a fetch
	hops    []Attachment
	top     Top
}

// Hops returns the row vectors aᵀA^(k-1) for k = 1..K (equation 3). They do not depend on the signal,
// so one call serves every item. With a Width the cost is O(K·Width·degree), whatever the size of the
// graph. Weights must not be negative. The result is valid until the next call.
func (s *Shifter) Hops(g *Graph, a Attachment, w Walk) []Attachment {
	if len(s.mass) < g.Nodes() {
		s.mass = make([]float64, g.Nodes()+g.Nodes()/8)
	}
	for len(s.hops) < w.Order {
		s.hops = append(s.hops, nil)
	}
	hops := s.hops[:w.Order]
	for k := range hops {
		if k == 0 {
			s.spread(a, w.Gain)
		} else {
			s.firsts = s.firsts[:0]
			for _, e := range hops[k-1] { // A loop that only fetches lets the processor wait for many rows at once.
				if row := g.rows[e.Node]; len(row) > 0 {
					s.firsts = append(s.firsts, row[0].Node+row[len(row)-1].Node)
				}
			}
			for _, e := range hops[k-1] {
				s.spread(g.rows[e.Node], float64(e.Weight)*w.Gain)
			}
		}
		hops[k] = s.collect(hops[k][:0], w)
	}
	return hops
}

func (s *Shifter) spread(row Attachment, weight float64) {
	n, mass := len(s.reached), s.mass
	reached := slices.Grow(s.reached, len(row))[:n+len(row)]
	for _, e := range row {
		// Always written and only sometimes kept: a branch here would be a coin toss.
		reached[n] = e.Node
		before := mass[e.Node]
		if before == 0 {
			n++
		}
		mass[e.Node] = before + weight*float64(e.Weight)
	}
	s.reached = reached[:n]
}

func (s *Shifter) collect(hop Attachment, w Walk) Attachment {
	for _, node := range s.reached {
		if weight := float32(s.mass[node]); weight > 0 && node != w.Without {
			hop = append(hop, Edge{node, weight})
		}
		s.mass[node] = 0
	}
	s.reached = s.reached[:0]
	if w.Width > 0 {
		return s.top.Keep(hop, w.Width)
	}
	return hop
}

// Shifted returns aᵀA^(k-1)x for each hop: the vector that multiplies h in equation 5.
func Shifted(hops []Attachment, x []float64) []float64 {
	shifted := make([]float64, len(hops))
	for k, hop := range hops {
		shifted[k] = hop.Dot(x)
	}
	return shifted
}
