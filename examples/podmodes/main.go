// Command podmodes simulates a rotating Bose–Einstein condensate, and finds the modes of its
// proper orthogonal decomposition without keeping a snapshot. It draws the last state and
// the first seven modes.
//
//	go run ./examples/podmodes modes.png
package main

import (
	"errors"
	"fmt"
	"log"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
	"github.com/kronsketch/kronsketch/sketch"
)

const modes = 7

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: podmodes FILE.png")
	}
	const points, snapshots = 96, 4000
	c := newCondensate(points)
	svd, err := decompose(c, snapshots)
	if err == nil {
		err = drawModes(os.Args[1], c, svd)
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d modes of %d snapshots on %d×%[3]d points leave a relative error of %.3f ± %.3f\n", modes, snapshots, points, svd.RelativeError, svd.Uncertainty)
}

// decompose streams a snapshot of each time step.
func decompose(c *condensate, snapshots int) (svd lowrank.SVD[complex128], err error) {
	const probes = 40
	omega, omegaErr := sketch.SparseStack[complex128](snapshots, probes, sketch.Options{Seed: 1})
	psi, psiErr := sketch.SparseStack[complex128](len(c.snapshot()), probes*3/2, sketch.Options{Seed: 2})
	if err := errors.Join(omegaErr, psiErr); err != nil {
		return svd, err
	}
	stream, err := lowrank.NewStream(omega, psi, lowrank.Options{Rank: modes, Center: lowrank.CenterColumns})
	for step := 0; step < snapshots && err == nil; step++ {
		if err = c.step(); err == nil {
			err = stream.AddColumns(linalg.FromVector(c.snapshot()))
		}
	}
	if err != nil {
		return svd, err
	}
	return stream.SVD()
}

// field is a function on the condensate's grid, as a heat map reads it.
type field struct{ values, x []float64 }

func (f field) Dims() (cols, rows int) { return len(f.x), len(f.x) }
func (f field) Z(i, j int) float64     { return f.values[j*len(f.x)+i] }
func (f field) X(i int) float64        { return f.x[i] }
func (f field) Y(j int) float64        { return f.x[j] }

func drawModes(name string, c *condensate, svd lowrank.SVD[complex128]) error {
	canvas := vgimg.NewWith(vgimg.UseWH(8*vg.Inch, 4.4*vg.Inch), vgimg.UseDPI(120))
	tiles := draw.Tiles{Rows: 2, Cols: 4, PadX: 4, PadY: 4, PadTop: 4, PadBottom: 4, PadLeft: 4, PadRight: 4}
	for i := range modes + 1 {
		p, values := plot.New(), c.snapshot()
		if p.Title.Text = "|ψ| at the end"; i > 0 {
			p.Title.Text, values = fmt.Sprintf("|mode %d|, σ = %.3g", i, svd.S[i-1]), svd.U.Col(i-1)
		}
		picture := plotter.NewHeatMap(field{magnitudes(values), c.x}, moreland.ExtendedBlackBody().Palette(256))
		picture.Rasterized = true
		p.Add(picture)
		p.HideAxes()
		p.Draw(tiles.At(draw.New(canvas), i%4, i/4))
	}
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	_, err = vgimg.PngCanvas{Canvas: canvas}.WriteTo(file)
	return errors.Join(err, file.Close())
}
