package render

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"thaw/internal/graphfilter"
	"thaw/internal/reproduce"
)

const plotWidth, plotHeight = 13 * vg.Centimeter, 9 * vg.Centimeter

var (
	batchRed   = color.RGBA{R: 0xd1, G: 0x24, B: 0x2f, A: 0xff}
	earlyBlue  = color.RGBA{R: 0xb5, G: 0xd8, B: 0xee, A: 0xff}
	latestBlue = color.RGBA{R: 0x08, G: 0x3d, B: 0x77, A: 0xff}
	gridGray   = color.Gray{Y: 0xe4}
)

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs = true, true, vg.Points(6)
	p.Legend.TextStyle.Font.Size, p.Legend.Padding = vg.Points(10), vg.Points(2)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridGray, gridGray
	p.Add(grid)
	return p
}

func addLine(p *plot.Plot, points plotter.XYs, shade color.Color, width vg.Length) (*plotter.Line, error) {
	line, err := plotter.NewLine(points)
	if err != nil {
		return nil, err
	}
	line.Color, line.Width = shade, width
	p.Add(line)
	return line, nil
}

// responsePlot is the paper's figures 1 and 2: the online filter darkens as it learns.
func responsePlot(result *reproduce.Result) (*plot.Plot, error) {
	p := newPlot(result.Name+": frequency response", "Graph frequency λ (1 is the smoothest)", "Response")
	// The batch line goes underneath, or it would hide an online filter that has reached it.
	batch, err := addLine(p, response(result.Trace.Batch), batchRed, 3.5)
	if err != nil {
		return nil, err
	}
	p.Legend.Add("Batch (BS)", batch)
	snapshots := result.Trace.Snapshots
	var reach float64
	for i, snapshot := range snapshots {
		points := response(snapshot.Filter)
		_, _, low, high := plotter.XYRange(points)
		reach = max(reach, high, -low)
		line, err := addLine(p, points, blend(earlyBlue, latestBlue, float64(i+1)/float64(len(snapshots))), 1)
		if err != nil {
			return nil, err
		}
		if i == 0 || i == len(snapshots)-1 {
			p.Legend.Add(fmt.Sprintf("Online, step %d", snapshot.Step), line)
		}
	}
	// A batch filter can be huge at frequencies that the graph does not have, and would flatten the rest.
	p.Y.Min, p.Y.Max = max(p.Y.Min, -3*reach), min(p.Y.Max, 3*reach)
	p.Legend.Left, p.Legend.Top, p.Legend.XOffs, p.Legend.YOffs = false, false, 0, vg.Points(4)
	p.Y.Min = min(p.Y.Min, -p.Y.Max/3) // room for the legend
	return p, nil
}

func response(h graphfilter.Filter) plotter.XYs {
	points := make(plotter.XYs, 101)
	for i := range points {
		lambda := 2*float64(i)/float64(len(points)-1) - 1
		points[i] = plotter.XY{X: lambda, Y: h.Response(lambda)}
	}
	return points
}

func blend(from, to color.RGBA, share float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a))) }
	return color.RGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 0xff}
}

// regretPlot sets the regret against Proposition 1's bound.
func regretPlot(result *reproduce.Result) (*plot.Plot, error) {
	p := newPlot(result.Name+": regret", "Step", "Cumulative regret (signed log scale)")
	points := result.Trace.Regret
	largest := points[len(points)-1].Bound
	axis := signedLog{linear: math.Pow(10, math.Floor(math.Log10(largest))-3)}
	var regret, bound plotter.XYs
	for _, point := range points {
		regret = append(regret, plotter.XY{X: float64(point.Step), Y: axis.place(point.Regret)})
		bound = append(bound, plotter.XY{X: float64(point.Step), Y: axis.place(point.Bound)})
	}
	boundLine, err := addLine(p, bound, batchRed, 1.5)
	if err != nil {
		return nil, err
	}
	boundLine.Dashes = []vg.Length{5, 3}
	regretLine, err := addLine(p, regret, latestBlue, 1.5)
	if err != nil {
		return nil, err
	}
	p.Legend.Add("Bound of Proposition 1", boundLine)
	p.Legend.Add("Online filter", regretLine)

	p.X.Min, p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, min(0, p.Y.Min), axis.place(15*largest), axis
	return p, nil
}

// signedLog is an axis that is linear near 0 and logarithmic beyond, on both sides: a bound can be a
// thousand times the regret, and regret can be negative. Points are placed before they are plotted,
// since plot lays an axis's label out wrongly on a scale of its own.
type signedLog struct {
	linear float64 // a power of ten, about where the logarithm takes over
}

func (s signedLog) place(x float64) float64 { return math.Asinh(2 * x / s.linear) }

// Ticks marks 0 and the powers of ten.
func (s signedLog) Ticks(low, high float64) []plot.Tick {
	ticks := []plot.Tick{{Value: 0, Label: "0"}}
	for size := s.linear; s.place(size) <= max(high, -low); size *= 10 {
		for _, value := range []float64{size, -size} {
			if at := s.place(value); at >= low && at <= high {
				ticks = append(ticks, plot.Tick{Value: at, Label: fmt.Sprintf("%.8g", value)})
			}
		}
	}
	return ticks
}
