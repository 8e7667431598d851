package chart

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot"
)

// newPlot sets up the title and the axes of the panel with that index.
func (f Figure) newPlot(panel Panel, index int) *plot.Plot {
	p := plot.New()
	p.Title.Text = f.letteredTitle(panel, index)
	p.Title.TextStyle.Font.Size = labelSize
	p.Title.Padding = 2
	p.X.Label.Text = cmp.Or(panel.XLabel, f.XLabel)
	// The space keeps room for the label, which gonum would pad for at the wrong height on a logarithmic axis.
	p.Y.Label.Text = " "
	styleAxis(&p.X)
	styleAxis(&p.Y)
	if panel.Map != nil {
		p.Add(panel.Map)
		if panel.WholeX {
			p.X.Tick.Marker = plot.TickerFunc(wholeTicks)
			p.Y.Tick.Marker = p.X.Tick.Marker
		}
		return p
	}
	p.Add(plotter{panel, f})
	if f.WholeX || panel.WholeX {
		const margin = 0.25
		p.X.Min -= margin
		p.X.Max += margin
		p.X.Tick.Marker = plot.TickerFunc(wholeTicks)
	}
	setScale(&p.X, f.LogX || panel.LogX)
	setScale(&p.Y, panel.LogY)
	return p
}

// letteredTitle puts (a), (b), … before the titles of several panels, as far as the alphabet goes.
func (f Figure) letteredTitle(panel Panel, index int) string {
	letter := 'a' + index
	if len(f.Panels) == 1 || letter > 'z' {
		return panel.Title
	}
	return strings.TrimSpace(fmt.Sprintf("(%c) %s", letter, panel.Title))
}

func styleAxis(axis *plot.Axis) {
	axis.Width = 0 // The plotter draws a whole frame.
	axis.Padding = -0.25
	axis.Label.TextStyle.Font.Size = labelSize
	axis.Label.Padding = 2
	axis.Tick.Label.Font.Size = smallSize
	axis.Tick.Length = 3
	axis.Tick.Marker = plot.TickerFunc(linearTicks)
}

// setScale leaves a margin around the data, and makes the axis logarithmic if asked.
func setScale(axis *plot.Axis, logarithmic bool) {
	if !logarithmic {
		axis.Min, axis.Max = padded(axis.Min, axis.Max)
		return
	}
	const marginShare, leastFactor = 0.03, 1.15
	logSpan := math.Log(axis.Max) - math.Log(axis.Min)
	factor := max(leastFactor, math.Exp(marginShare*logSpan))
	axis.Min = max(axis.Min/factor, math.SmallestNonzeroFloat64)
	axis.Max = min(axis.Max*factor, math.MaxFloat64)
	axis.Scale = plot.LogScale{}
	// Over a short range there may be no round power to label.
	if axis.Max > 4*axis.Min {
		axis.Tick.Marker = plot.TickerFunc(logTicks)
	}
}

// padded widens a range a little, and enough that its ends have short, distinct labels.
func padded(low, high float64) (float64, float64) {
	const shareOfRange, shareOfValue, negligible = 0.05, 1e-4, 1e-300
	margin := max(shareOfRange*(high-low), shareOfValue*max(math.Abs(low), math.Abs(high)))
	if margin < negligible {
		margin = 1
	}
	return low - margin, high + margin
}
