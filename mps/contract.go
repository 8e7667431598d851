package mps

import (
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

// siteShape holds the dimensions of the indices at one site, which are named as in [layers].
type siteShape struct{ a, alpha, s, t, u, b, beta int }

func (l layers[T]) shape(j int) siteShape {
	w, a := l.top.chain.cores[j], l.bottom.cores[j]
	return siteShape{
		a: a.Left, b: a.Right,
		alpha: w.Left, beta: w.Right,
		s: l.top.rows[j], t: l.top.cols[j], u: a.site() / l.top.cols[j],
	}
}

// absorb contracts site j with a cap[(b, β), q] on its right, into out[(a, α), (s, u, q)].
func (l layers[T]) absorb(j int, capValues []T, out, scratch *buffer[T]) linalg.Matrix[T] {
	d := l.shape(j)
	q := len(capValues) / (d.b * d.beta)
	result := out.take(d.a * d.alpha * d.s * d.u * q)
	topSize := d.alpha * d.s * d.t * d.beta
	halfSize := d.a * d.t * d.beta
	resultSize := d.a * d.alpha * d.s
	room := scratch.take(topSize + halfSize*q)
	w := block.View(d.t*d.beta, d.alpha*d.s, room)
	block.Fits(w.CopyFrom(block.View(d.alpha*d.s, d.t*d.beta, l.top.chain.cores[j].Data).T()))
	half := room[topSize:]
	capMatrix := block.View(d.b, d.beta*q, capValues)
	for u := range d.u {
		// Summing over b gives half[a, t, β, q], and summing that over t and β gives the result.
		multiply(half, l.bottom.cores[j].tall().RowRange(u*d.a*d.t, (u+1)*d.a*d.t), capMatrix)
		for i := range q {
			multiply(result[(i*d.u+u)*resultSize:], block.View(d.a, d.t*d.beta, half[i*halfSize:]), w)
		}
	}
	return block.View(d.a*d.alpha, d.s*d.u*q, result)
}

// sandwich returns ⟨bra|W·A⟩.
func (l layers[T]) sandwich(bra chain[T]) Scaled[T] {
	var capBuffer, out, scratch buffer[T]
	capValues := []T{1}
	exponent := bra.exponent + l.top.chain.exponent + l.bottom.exponent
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
	capValues := []T{1}
	exponent := c.exponent + other.exponent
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
	canonical, err := c.canonical(0)
	if err != nil {
		return Scaled[float64]{}, err
	}
	return canonical.normAt(0), nil
}

// normAt returns the norm of a chain that is in canonical form about the given site.
func (c chain[T]) normAt(centre int) Scaled[float64] {
	return Scaled[float64]{vec.Norm(c.cores[centre].Data), c.exponent}
}

// expectation returns ⟨c|op|c⟩/⟨c|c⟩.
func (c chain[T]) expectation(op Operator[T]) (value T, finite bool) {
	value = layers[T]{op, c}.sandwich(c).Over(c.dot(c))
	return value, num.Finite(value)
}

// exact multiplies the layers out, so that the bonds multiply.
func (l layers[T]) exact() chain[T] {
	var scratch buffer[T]
	product := chain[T]{exponent: l.top.chain.exponent + l.bottom.exponent}
	for j := range l.bottom.cores {
		d := l.shape(j)
		core := newCore[T](d.a*d.alpha, d.s*d.u, d.b*d.beta)
		// Absorb the site into a cap that is the identity, a few columns at a time.
		bond := core.Right
		for from := 0; from < bond; from += d.b {
			capValues := make([]T, bond*d.b)
			for i := range d.b {
				capValues[i*bond+from+i] = 1
			}
			out := buffer[T](core.Data[from*core.Left*d.s*d.u:])
			l.absorb(j, capValues, &out, &scratch)
		}
		product.exponent += normalize(core.Data)
		product.cores = append(product.cores, core)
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
