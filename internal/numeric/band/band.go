package band

import (
	"cmp"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// Matrix is a Hermitian band matrix, of which the lower half is stored.
type Matrix[T num.Scalar] struct {
	size, width int
	stride      int // Each column has room for its diagonal entry, the band, and a bulge below that.
	data        []T
	rotation    [2]float64 // The last one is handed on from here, which spares an allocation.
}

// New returns a matrix of zeros with so many diagonals below the main one.
func New[T num.Scalar](size, width int) *Matrix[T] {
	return &Matrix[T]{size: size, width: width, stride: width + 2, data: make([]T, size*(width+2))}
}

// Set sets an entry on or below the diagonal.
func (m *Matrix[T]) Set(row, col int, value T) { m.data[m.index(row, col)] = value }

func (m *Matrix[T]) index(row, col int) int { return col*m.stride + row - col }

// Diagonalize returns the eigenvalues in rising order, and L·U for the matrix U of the eigenvectors. L has so
// many rows, and it and the result are stored by columns. With few rows the time grows only as the square of
// the size. The matrix is destroyed.
func (m *Matrix[T]) Diagonalize(left []T, rows int) (values []float64, product []T, err error) {
	if m.size == 0 {
		return nil, nil, nil
	}
	columns := newColumns(left, rows, m.size)
	values, order, err := m.diagonalize(columns)
	if err != nil {
		return nil, nil, err
	}
	product = make([]T, 0, rows*m.size)
	for _, i := range order {
		product = columns.appendTo(product, i)
	}
	return values, product, nil
}

// diagonalize returns the rising eigenvalues, and the column in which each has ended.
func (m *Matrix[T]) diagonalize(columns recorder[T]) (values []float64, order []int, err error) {
	scale := vec.UnitScale(vec.MaxAbs(m.data))
	vec.ScaleReal(scale, m.data)
	m.tridiagonalize(columns)
	d, e := m.realDiagonals(columns)
	if err := DiagonalizeTridiagonal(d, e, columns.rotate); err != nil {
		return nil, nil, err
	}
	order = make([]int, m.size)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(d[i], d[j]) })
	for _, i := range order {
		values = append(values, d[i]/scale)
	}
	return values, order, nil
}

// tridiagonalize is Schwarz's reduction. A rotation that removes an entry leaves a bulge just outside the band,
// further down, and further rotations chase that off the end.
func (m *Matrix[T]) tridiagonalize(columns recorder[T]) {
	for first := range m.size {
		for outermost := min(first+m.width, m.size-1); outermost > first+1; outermost-- {
			col := first
			for row := outermost; row < m.size && m.data[m.index(row, col)] != 0; row += m.width {
				m.eliminate(row, col, columns)
				col = row - 1
			}
		}
	}
}

// eliminate clears an entry, by rotating its row with the one above and the columns likewise.
func (m *Matrix[T]) eliminate(row, col int, columns recorder[T]) {
	above := row - 1
	at := m.index(above, col)
	if num.IsComplex[T]() {
		// A phase on the row makes the two entries parallel, so that a real rotation serves.
		upper := phaseOf(m.data[at])
		m.turn(row, col, upper*num.Conj(phaseOf(m.data[at+1])), columns)
		c, s, r := Givens(num.Abs(m.data[at]), num.Abs(m.data[at+1]))
		m.data[at], m.data[at+1] = upper*num.FromReal[T](r), 0
		m.rotate(above, col+1, c, s, columns)
		return
	}
	data := num.Floats(m.data)
	c, s, r := Givens(data[at], data[at+1])
	data[at], data[at+1] = r, 0
	m.rotate(above, col+1, c, s, columns)
}

func phaseOf[T num.Scalar](x T) T {
	size := num.Abs(x)
	if size < 0x1p-1000 { // The quotient of subnormal numbers would not have the size 1.
		return 1
	}
	return num.FromParts[T](num.Real(x)/size, num.Imag(x)/size)
}

// turn multiplies a row, from a column on, by a phase, and the column of the same number by its conjugate.
func (m *Matrix[T]) turn(row, from int, phase T, columns recorder[T]) {
	for col := from; col < row; col++ {
		m.data[m.index(row, col)] *= phase
	}
	below := m.data[row*m.stride:][1:m.stride]
	vec.Scale(num.Conj(phase), below, below)
	columns.scale(row, num.Conj(phase))
}

// rotate applies a real rotation to rows p and p + 1, from a column on, and to the columns p and p + 1.
func (m *Matrix[T]) rotate(p, from int, c, s float64, columns recorder[T]) {
	w := num.Width[T]()
	data := num.Floats(m.data)
	diagonal := w * m.index(p, p)
	for at := w * m.index(p, from); at < diagonal; at += w * (m.stride - 1) {
		for part := at; part < at+w; part++ {
			a, b := data[part], data[part+w]
			data[part], data[part+w] = c*a+s*b, c*b-s*a
		}
	}
	// The imaginary part of the 2×2 block is antisymmetric, so the rotation leaves it alone.
	next := diagonal + w*m.stride
	mixed := s*(data[next]-data[diagonal]) + 2*c*data[diagonal+w]
	data[diagonal] += s * mixed
	data[next] -= s * mixed
	data[diagonal+w] = c*mixed - data[diagonal+w]

	left := data[diagonal+2*w : next]
	right := data[next+w:][:len(left)]
	for i, a := range left {
		b := right[i]
		left[i], right[i] = c*a+s*b, c*b-s*a
	}
	m.rotation = [2]float64{c, s}
	columns.rotate(p, m.rotation[:])
}

// realDiagonals returns the two diagonals of a tridiagonal matrix, once phases have made it real.
func (m *Matrix[T]) realDiagonals(columns recorder[T]) (d, e []float64) {
	d = []float64{num.Real(m.data[0])}
	for row := 1; row < m.size; row++ {
		at := m.index(row, row-1)
		if num.IsComplex[T]() {
			m.turn(row, row-1, num.Conj(phaseOf(m.data[at])), columns)
		}
		d = append(d, num.Real(m.data[m.index(row, row)]))
		e = append(e, num.Real(m.data[at]))
	}
	return d, e
}

// columns holds a matrix in strips of rows, as the rotation kernel wants them.
type columns[T num.Scalar] struct {
	rows   int
	strips [][]T
}

func stripRows[T num.Scalar]() int { return kernel.StripRows / num.Width[T]() }

func newColumns[T num.Scalar](data []T, rows, cols int) columns[T] {
	c := columns[T]{rows: rows}
	height := stripRows[T]()
	for top := 0; top < rows; top += height {
		strip := make([]T, height*cols)
		for col := range cols {
			copy(strip[col*height:][:height], data[col*rows+top:(col+1)*rows])
		}
		c.strips = append(c.strips, strip)
	}
	return c
}

func (c columns[T]) rotate(first int, rotations []float64) {
	for _, strip := range c.strips {
		kernel.Best.Rotate(num.Floats(strip)[first*kernel.StripRows:], rotations)
	}
}

func (c columns[T]) scale(col int, factor T) {
	for _, strip := range c.strips {
		part := strip[col*stripRows[T]():][:stripRows[T]()]
		vec.Scale(factor, part, part)
	}
}

// appendTo appends a column. It drops entries so small that products with them would be subnormal, and slow.
func (c columns[T]) appendTo(dst []T, col int) []T {
	const negligible = 1e-150
	height := stripRows[T]()
	start := len(dst)
	for i, strip := range c.strips {
		dst = append(dst, strip[col*height:][:min(height, c.rows-i*height)]...)
	}
	parts := num.Floats(dst[start:])
	for i, part := range parts {
		if math.Abs(part) < negligible {
			parts[i] = 0
		}
	}
	return dst
}
