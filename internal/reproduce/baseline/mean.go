package baseline

// Mean is the mean of every value seen so far: the baseline that ignores the graph.
type Mean struct {
	sum, count float64
}

// Add takes in a value.
func (m *Mean) Add(x float64) {
	m.sum += x
	m.count++
}

// Value is 0 before any value was added.
func (m *Mean) Value() float64 { return m.sum / max(m.count, 1) }
