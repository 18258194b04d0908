package reproduce

import (
	"slices"

	"thaw/internal/graphfilter"
)

// scaleWeights multiplies an attachment's weights, in place.
func scaleWeights(a graphfilter.Attachment, gain float64) {
	for i := range a {
		a[i].Weight = float32(float64(a[i].Weight) * gain)
	}
}

// normalize divides g's weights by its largest eigenvalue, and returns the factor that it applied.
func normalize(g *graphfilter.Graph) float64 {
	radius := g.SpectralRadius()
	if radius == 0 {
		return 1
	}
	for node := range int32(g.Nodes()) {
		row := slices.Clone(g.Row(node))
		scaleWeights(row, 1/radius)
		g.Attach(node, row)
	}
	return 1 / radius
}
