package sweep

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// product is the operator on the tensor of one site, between the environments on its two sides. Its block products
// are planned once, and serve every step of a local solver.
type product[T num.Scalar] struct {
	*workspace[T]
	in, out blocks.Tensor[T]
	tasks   [][]step[T] // Each task writes the rows of one sector and level.
	work    int
}

// step is dst = alpha·a·b + beta·dst. If b has no rows, it stands for the identity.
type step[T num.Scalar] struct {
	dst, a, b   linalg.Matrix[T]
	alpha, beta T
}

func (s *step[T]) run() {
	if s.b.Rows() > 0 {
		block.Gemm(s.dst, s.alpha, s.a, s.b, s.beta)
		return
	}
	for j := range s.dst.Cols() {
		if s.beta == 0 {
			vec.Scale(s.alpha, s.a.Col(j), s.dst.Col(j))
		} else {
			vec.Axpy(s.alpha, s.a.Col(j), s.dst.Col(j))
		}
	}
}

// planner is a product that is being planned.
type planner[T num.Scalar] struct {
	*product[T]
	left    *enlarged[T]
	right   *environment[T]
	facing  []int  // This has the right environment's sector for each block.
	written []bool // This says for each task whether a step has set its rows.
}

// newProduct plans the product for tensors of a shape.
func newProduct[T num.Scalar](
	left *enlarged[T], right *environment[T], facing []int, shape blocks.Tensor[T], w *workspace[T],
) *product[T] {
	pieces := len(left.In) * left.Levels
	p := planner[T]{
		product: &product[T]{workspace: w, tasks: w.steps.take(pieces)},
		left:    left, right: right, facing: facing, written: make([]bool, pieces),
	}
	cols := shape.Cols()
	p.in, p.out = w.Tensor(shape.Fusion, cols), w.Tensor(shape.Fusion, cols)
	p.planFinished()
	p.planBeginning()
	p.planPassing()
	p.tasks = slices.DeleteFunc(slices.Clone(p.tasks), func(steps []step[T]) bool { return len(steps) == 0 })
	size := func(steps []step[T]) int { return steps[0].dst.Rows() * steps[0].dst.Cols() }
	slices.SortStableFunc(p.tasks, func(a, b []step[T]) int { return size(b) - size(a) })
	return p.product
}

func (p *planner[T]) add(piece int, s step[T]) {
	p.tasks[piece] = append(p.tasks[piece], s)
	p.work += s.dst.Rows() * s.dst.Cols() * s.b.Rows()
}

// addToResult adds a step that adds alpha·a·b to some rows of the result.
func (p *planner[T]) addToResult(piece int, to blocks.Place, alpha T, a, b linalg.Matrix[T]) {
	s := step[T]{dst: p.out.Rows(to), a: a, b: b, alpha: alpha}
	if p.written[piece] {
		s.beta = 1
	}
	p.written[piece] = true
	p.add(piece, s)
}

// operands returns the two matrices of a link's product with the input.
func (p *planner[T]) operands(l *link[T]) (a, b linalg.Matrix[T]) {
	if l.isScalar() {
		return p.in.Rows(l.from), b
	}
	return l.matrix, p.in.Rows(l.from)
}

// planFinished takes the terms that have nothing right of the site.
func (p *planner[T]) planFinished() {
	for ket, partner := range p.facing {
		if partner == blocks.Absent {
			continue
		}
		links, _ := p.left.from(blocks.Finished, ket)
		for i := range links {
			a, b := p.operands(&links[i])
			p.addToResult(links[i].piece, links[i].to, links[i].weight, a, b)
		}
	}
}

// planBeginning takes the terms that have nothing left of the site.
func (p *planner[T]) planBeginning() {
	f := p.left.Fusion
	sums := make([]multiple[T], len(f.Out))
	for _, g := range p.left.core.beginning {
		for ket, partner := range p.facing {
			sums[ket] = multiple[T]{}
			if partner != blocks.Absent {
				sums[ket], _ = p.right.sum(g.terms, partner, &p.Arena)
			}
		}
		for sector := range f.In {
			for spectator := 0; spectator < f.Levels; spectator += p.left.core.dim {
				from, to := f.Place(sector, spectator+g.col), f.Place(sector, spectator+g.row)
				if from.Sector == blocks.Absent || sums[from.Sector].isScalar() {
					continue
				}
				sum := &sums[from.Sector]
				p.addToResult(sector*f.Levels+spectator+g.row, to, sum.weight, p.in.Rows(from), sum.matrix.T())
			}
		}
	}
}

// planPassing takes the terms with a part on each side. A channel's links into the same rows share the product
// with the right environment.
func (p *planner[T]) planPassing() {
	scratch := make([][]T, len(p.tasks))
	widest := slices.Max(p.in.Cols())
	for channel := blocks.Crossing; channel < p.left.channels(); channel++ {
		for ket, partner := range p.facing {
			if partner == blocks.Absent || p.right.at(channel, partner).data == nil {
				continue
			}
			links, _ := p.left.from(channel, ket)
			for i := range links {
				l := &links[i]
				isSame := func(other link[T]) bool { return other.piece == l.piece && !other.isBeginning }
				if l.isBeginning {
					continue
				}
				rows := l.to.Bottom - l.to.Top
				if scratch[l.piece] == nil {
					scratch[l.piece] = p.Take(rows * widest)
				}
				half := block.View(rows, p.in.Blocks[ket].Cols(), scratch[l.piece])
				s := step[T]{dst: half, alpha: l.weight}
				s.a, s.b = p.operands(l)
				if slices.ContainsFunc(links[:i], isSame) {
					s.beta = 1
				}
				p.add(l.piece, s)
				if !slices.ContainsFunc(links[i+1:], isSame) {
					p.addToResult(l.piece, l.to, 1, half, p.right.matrix(channel, partner).T())
				}
			}
		}
	}
}

// apply returns the product with x. It is valid until the next call.
func (p *product[T]) apply(x []T) []T {
	copy(p.in.Data, x)
	p.Each(len(p.tasks), p.work, func(_ *blocks.Arena[T], task int) {
		for i := range p.tasks[task] {
			p.tasks[task][i].run()
		}
	})
	return p.out.Data
}
