package vector

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/job/machine"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/internal/vectors/propagate"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// probeGroup is the probes of one test matrix. Their images are kept, each at the last temperature
// that used it, so that no work is done twice.
type probeGroup[T num.Scalar] struct {
	key     string // It names the probes in a work folder.
	draw    func(count int) (kron.TestMatrix[T], error)
	redrawn bool // The probes change with their number, so that the images do not carry over.

	omega  probes.TestMatrix[T] // These are this rank's rows of the last matrix drawn.
	images []*propagate.Image[T]
	blocks []linalg.Matrix[T] // They hold the images' values, and have no rows if those are only on disk.
	ahead  int                // Each image of the first block has room for so many further temperatures.
	store  *imageStore[T]     // It is nil without a work folder.
}

// drawn returns the number of probes that were last drawn.
func (g *probeGroup[T]) drawn() int {
	if g.omega == nil {
		return 0
	}
	_, count := g.omega.Dims()
	return count
}

// redraw draws so many probes, and forgets the images if they no longer belong to them.
func (g *probeGroup[T]) redraw(count int, world ranks.World) error {
	whole, err := g.draw(count)
	if err != nil {
		return err
	}
	g.omega, err = probes.OwnRows(whole, world)
	if err != nil {
		return err
	}
	if g.redrawn {
		g.store = nil
		for _, y := range g.images {
			*y = propagate.Image[T]{Values: y.Values, Later: y.Later}
		}
	}
	return nil
}

// seriesName names the drawn probes' images in a work folder.
func (g *probeGroup[T]) seriesName() string {
	key := fmt.Sprintf("%s %t", g.key, num.IsComplex[T]())
	if g.redrawn {
		key += fmt.Sprintf(" %d", g.drawn())
	}
	return machine.ImageSeries + workdir.Digest(key)
}

// grow allocates a block of so many rows for the drawn probes that have no image yet.
func (g *probeGroup[T]) grow(rows int) {
	count := g.drawn() - len(g.images)
	if count <= 0 {
		return
	}
	block := linalg.New[T](rows, count)
	later := linalg.New[T](rows, count*g.ahead)
	for j := range count {
		y := &propagate.Image[T]{Values: block.Col(j)}
		for i := range g.ahead {
			y.Later = append(y.Later, later.Col(j*g.ahead+i))
		}
		g.images = append(g.images, y)
	}
	g.blocks = append(g.blocks, block)
	g.ahead = 0
}

// drawnBlocks returns the images of the drawn probes.
func (g *probeGroup[T]) drawnBlocks() (blocks []linalg.Matrix[T]) {
	left := g.drawn()
	for _, block := range g.blocks {
		if left <= 0 {
			break
		}
		blocks = append(blocks, block.ColRange(0, min(left, block.Cols())))
		left -= block.Cols()
	}
	return blocks
}
