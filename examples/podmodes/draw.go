package main

import (
	"errors"
	"fmt"
	"os"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/kronsketch/kronsketch/lowrank"
)

// field is a function on the condensate's grid, as a heat map reads it.
type field struct{ values, x []float64 }

func (f field) Dims() (cols, rows int) { return len(f.x), len(f.x) }
func (f field) Z(i, j int) float64     { return f.values[j*len(f.x)+i] }
func (f field) X(i int) float64        { return f.x[i] }
func (f field) Y(j int) float64        { return f.x[j] }

func magnitudes(values []complex128) []float64 {
	sizes := make([]float64, len(values))
	cmplxs.Abs(sizes, values)
	return sizes
}

// drawModes writes the last state and the modes to a PNG file.
func drawModes(name string, c *condensate, svd lowrank.SVD[complex128]) error {
	plots := []*plot.Plot{heatMap("|ψ| at the end", c.snapshot(), c.x)}
	for i := range modes {
		title := fmt.Sprintf("|mode %d|, σ = %.3g", i+1, svd.S[i])
		plots = append(plots, heatMap(title, svd.U.Col(i), c.x))
	}
	canvas := vgimg.NewWith(vgimg.UseWH(8*vg.Inch, 4.4*vg.Inch), vgimg.UseDPI(120))
	tiles := draw.Tiles{Rows: 2, Cols: 4, PadX: 4, PadY: 4, PadTop: 4, PadBottom: 4, PadLeft: 4, PadRight: 4}
	for i, p := range plots {
		p.Draw(tiles.At(draw.New(canvas), i%tiles.Cols, i/tiles.Cols))
	}
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	_, err = vgimg.PngCanvas{Canvas: canvas}.WriteTo(file)
	return errors.Join(err, file.Close())
}

// heatMap shows the magnitude of a function on the grid x × x.
func heatMap(title string, values []complex128, x []float64) *plot.Plot {
	const colours = 256
	picture := plotter.NewHeatMap(field{magnitudes(values), x}, moreland.ExtendedBlackBody().Palette(colours))
	picture.Rasterized = true
	p := plot.New()
	p.Title.Text = title
	p.Add(picture)
	p.HideAxes()
	return p
}
