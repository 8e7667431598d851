package ground

import (
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/check"
)

// A dimer's singlet gives way to its triplet where gμB·B = J. With J = 10 K and g = 2 that is at 7.4436 T.
func TestAPlotStepsAtTheCrossing(t *testing.T) {
	const crossing = 10 / (2 * 0.67171381563)
	args := "--model heisenberg --sites 2 --boundary open --coupling 10 --units K --g 2 --field 20,1 --levels 2 --observable magnetization"
	j := check.Must(newJob(t.Context(), strings.Fields(args), &cli.Console{}))
	check.OK(t, j.compute(t.Context()))
	check.Near(t, "the document's crossing", j.document().Crossings[0].Field, crossing, 1e-6)
	figure, _, _ := j.figure()
	check.Near(t, "the last gap", figure.Panels[1].Curves[0][1].Y, 200/crossing-10, 1e-6)
	for panel, values := range map[int][]float64{0: {-7.5, -7.5, -7.5, 2.5 - 200/crossing}, 2: {0, 0, 1, 1}, 3: {0, 0, 2, 2}} {
		curve := figure.Panels[panel].Curves[0]
		for i, field := range []float64{1, crossing, crossing, 20} {
			check.Near(t, "a field", curve[i].X, field, 1e-6)
			check.Near(t, figure.Panels[panel].Label, curve[i].Y, values[i], 1e-6)
		}
	}
}
