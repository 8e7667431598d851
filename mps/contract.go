package mps

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// layers is an operator W on top of a chain A, not multiplied out. The cores are
// W[α, s, t, β] and A[a, t, u, b], with the first index fastest. u is the column
// of an operator A, and has dimension 1 for a state.
type layers[T linalg.Scalar] struct {
	top    Operator[T]
	bottom chain[T]
}

// siteShape holds the dimensions of the indices at one site.
type siteShape struct{ a, alpha, s, t, u, b, beta int }

func (l layers[T]) shape(j int) siteShape {
	w, a := l.top.cores[j], l.bottom.cores[j]
	return siteShape{a.Left, w.Left, l.top.rows[j], l.top.cols[j], a.site() / l.top.cols[j], a.Right, w.Right}
}

// buffer is scratch space that grows and is never cleared.
type buffer[T linalg.Scalar] []T

func (b *buffer[T]) take(n int) []T {
	if len(*b) < n {
		*b = make([]T, n+n/4)
	}
	return (*b)[:n]
}

// absorb contracts site j with a cap[(b, β), q] on its right, into out[(a, α), (s, u, q)].
func (l layers[T]) absorb(j int, capValues []T, out, scratch *buffer[T]) linalg.Matrix[T] {
	d := l.shape(j)
	q := len(capValues) / (d.b * d.beta)
	result := out.take(d.a * d.alpha * d.s * d.u * q)
	w := block.View(d.alpha*d.s, d.t*d.beta, l.top.cores[j].Data).T()
	transposed := scratch.take(w.Rows()*w.Cols() + d.a*d.t*d.beta*q)
	half := transposed[w.Rows()*w.Cols():]
	fits(block.View(w.Rows(), w.Cols(), transposed).CopyFrom(w))
	w = block.View(w.Rows(), w.Cols(), transposed)
	for u := range d.u {
		multiply(half, l.bottom.cores[j].tall().RowRange(u*d.a*d.t, (u+1)*d.a*d.t), block.View(d.b, d.beta*q, capValues))
		for i := range q {
			multiply(result[(i*d.u+u)*d.a*d.alpha*d.s:], block.View(d.a, d.t*d.beta, half[i*d.a*d.t*d.beta:]), w)
		}
	}
	return block.View(d.a*d.alpha, d.s*d.u*q, result)
}

// sandwich returns ⟨bra|W·A⟩.
func (l layers[T]) sandwich(bra chain[T]) Scaled[T] {
	var capBuffer, out, scratch buffer[T]
	capValues, exponent := []T{1}, bra.exponent+l.top.exponent+l.bottom.exponent
	for j := len(bra.cores) - 1; j >= 0; j-- {
		open := l.absorb(j, capValues, &out, &scratch)
		capValues = capBuffer.take(open.Rows() * bra.cores[j].Left)
		multiply(capValues, open, bra.cores[j].wide().H())
		exponent += normalize(capValues)
	}
	return Scaled[T]{capValues[0], exponent}
}

// dot returns ⟨c|other⟩.
func (c chain[T]) dot(other chain[T]) Scaled[T] {
	var capBuffer, open buffer[T]
	capValues, exponent := []T{1}, c.exponent+other.exponent
	for j, bra := range c.cores {
		ket := other.cores[j]
		half := open.take(bra.Left * ket.site() * ket.Right)
		multiply(half, block.View(bra.Left, ket.Left, capValues), ket.wide())
		capValues = capBuffer.take(bra.Right * ket.Right)
		multiply(capValues, bra.tall().H(), block.View(bra.Left*ket.site(), ket.Right, half))
		exponent += normalize(capValues)
	}
	return Scaled[T]{capValues[0], exponent}
}

// norm goes through the canonical form, which keeps the digits of a small difference.
func (c chain[T]) norm() (Scaled[float64], error) {
	centred, err := c.canonical(0)
	if err != nil {
		return Scaled[float64]{}, err
	}
	return Scaled[float64]{vec.Norm(centred.cores[0].Data), centred.exponent}, nil
}

// expectation returns ⟨c|op|c⟩/⟨c|c⟩.
func (c chain[T]) expectation(op Operator[T]) (T, bool) {
	value := layers[T]{op, c}.sandwich(c).Over(c.dot(c))
	return value, num.Finite(value)
}

// exact multiplies the layers out, so that the bonds multiply.
func (l layers[T]) exact() chain[T] {
	var scratch buffer[T]
	product := chain[T]{exponent: l.top.exponent + l.bottom.exponent}
	for j := range l.bottom.cores {
		d := l.shape(j)
		core := newCore[T](d.a*d.alpha, d.s*d.u, d.b*d.beta)
		// A cap that is the identity, a few columns at a time.
		for from, bond := 0, core.Right; from < bond; from += d.b {
			capValues := make([]T, bond*d.b)
			for i := range d.b {
				capValues[i*bond+from+i] = 1
			}
			out := buffer[T](core.Data[from*core.Left*d.s*d.u:])
			l.absorb(j, capValues, &out, &scratch)
		}
		product.cores, product.exponent = append(product.cores, core), product.exponent+normalize(core.Data)
	}
	return product
}

// exactBytes returns the size of the result of exact.
func (l layers[T]) exactBytes() (bytes float64) {
	for j := range l.bottom.cores {
		d := l.shape(j)
		bytes += float64(8*num.Width[T]()) * float64(d.a*d.alpha) * float64(d.s*d.u) * float64(d.b*d.beta)
	}
	return bytes
}

// entropy returns the von Neumann entropy of singular values.
func entropy(values []float64) (sum float64) {
	norm := vec.Norm(values)
	for _, value := range values {
		if p := value / norm * (value / norm); p > 0 {
			sum -= p * math.Log(p)
		}
	}
	return sum
}
