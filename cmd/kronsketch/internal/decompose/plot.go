package decompose

import (
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

const mostComponents, mostCurves, mostPoints = 5, 10, 2000

func exact(x int, y float64) chart.Point { return chart.Measured(float64(x), y, 0, true) }

// factorPanels shows the largest components along each mode. Complex ones show their absolute values.
func factorPanels[T linalg.Scalar](factors []linalg.Matrix[T]) (panels []chart.Panel) {
	for mode, factor := range factors {
		panel := chart.Panel{Label: fmt.Sprintf("Factor %d", mode), XLabel: fmt.Sprintf("Index of mode %d", mode)}
		for r := range min(mostComponents, factor.Cols()) {
			var curve chart.Curve
			for i, entry := range factor.Col(r) {
				value := num.Real(entry)
				if num.IsComplex[T]() {
					value = math.Sqrt(num.Abs2(entry))
				}
				curve = append(curve, exact(i, value))
			}
			panel.Curves = append(panel.Curves, chart.ThinOut(curve, mostPoints))
		}
		if num.IsComplex[T]() {
			panel.Label = "|" + panel.Label + "|"
		}
		panels = append(panels, panel)
	}
	return panels
}

func (j *job) figure(found outcome, d Document) chart.Figure {
	subject := fmt.Sprintf("%s, relative error %.4g. ", cli.CaptionName(j.Args()[0]), d.RelativeError)
	figure := chart.Figure{WholeX: true, Caption: []string{subject, "kronsketch: " + d.method() + "."}}
	if j.method == methodCP {
		var weights chart.Curve
		for r, weight := range found.weights {
			weights = append(weights, exact(r, weight))
		}
		// The weights take the first pen, so the factors' curves start after it.
		figure.Legend = []string{"weights"}
		for r := range min(mostComponents, len(weights)) {
			figure.Legend = append(figure.Legend, fmt.Sprintf("component %d", r))
		}
		for _, panel := range found.panels {
			panel.Curves = slices.Insert(panel.Curves, 0, nil)
			figure.Panels = append(figure.Panels, panel)
		}
		last := chart.Panel{Label: "Weight", XLabel: "Component", Curves: []chart.Curve{weights}}
		figure.Panels = append(figure.Panels, last)
		figure.Caption[0] += "The curves are the largest components."
		return figure
	}
	figure.Caption[0] += "Each curve lowers one rank, and keeps the others."
	panel := chart.Panel{Label: "Relative error", XLabel: "Rank", LogY: true}
	for at, rank := range found.Ranks {
		name := fmt.Sprintf("mode %d", at)
		if j.method == methodTrain {
			name = fmt.Sprintf("bond %d–%d", at, at+1)
		}
		figure.Legend = append(figure.Legend, name)
		panel.Curves = append(panel.Curves, errorCurve(found.SingularValues[at][:rank], d.RelativeError))
	}
	if panel.Curves == nil { // A train of one mode has no bond.
		panel.Curves = []chart.Curve{errorCurve([]float64{1}, d.RelativeError)}
	}
	figure.Legend, panel.Curves = chart.ThinOut(figure.Legend, mostCurves), chart.ThinOut(panel.Curves, mostCurves)
	figure.Panels = []chart.Panel{panel}
	return figure
}

// errorCurve adds to the result's error the singular values that each lower rank would drop.
func errorCurve(values []float64, last float64) chart.Curve {
	curve := make(chart.Curve, len(values))
	for i, value := range slices.Backward(values) {
		curve[i] = exact(i+1, max(last, num.Epsilon/2))
		last = math.Hypot(last, value)
	}
	return curve
}
