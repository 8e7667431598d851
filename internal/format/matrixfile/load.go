package matrixfile

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Load returns the whole matrix, as a [block.Sparse] if the file is sparse and else as a [block.Dense].
func Load[T num.Scalar](f *File) (kron.Operator[T], error) {
	if r := readerOf[T](f); r.sparse != nil {
		sparse, err := r.sparse()
		return kron.FromSparse(sparse), err
	}
	dense, err := LoadDense[T](f)
	return kron.FromMatrix(dense), err
}

// LoadDense returns every entry of any file.
func LoadDense[T num.Scalar](f *File) (whole linalg.Matrix[T], err error) {
	if err := f.checkMemory(sysmem.Bytes[T](f.Rows, f.Cols)); err != nil {
		return whole, err
	}
	r := readerOf[T](f)
	switch {
	case f.Streams():
		_, count := f.lines()
		err = stream(f, count, func(onlyPiece linalg.Matrix[T]) error {
			whole = onlyPiece
			return nil
		})
		return whole, err
	case r.dense != nil:
		return r.dense()
	}
	sparse, err := r.sparse()
	if err != nil {
		return whole, err
	}
	return sparse.Dense()
}

// LoadStack returns the matrices of a stack, or the one of any other file.
func LoadStack[T num.Scalar](f *File) (matrices []kron.Operator[T], err error) {
	if f.stacked == nil {
		one, err := Load[T](f)
		return []kron.Operator[T]{one}, err
	}
	whole, err := LoadDense[T](f)
	if err != nil {
		return nil, err
	}
	rows, cols := f.MatrixDims()
	for k := range whole.Rows() {
		entries := whole.T().Col(k)
		m := block.View(rows, cols, entries)
		if f.ByRows {
			m = block.View(cols, rows, entries).T()
		}
		matrices = append(matrices, kron.FromMatrix(m))
	}
	return matrices, nil
}

// Stream shows visit the rows or the columns of a file that [File.Streams], a few at a time.
func Stream[T num.Scalar](f *File, visit func(piece linalg.Matrix[T]) error) error {
	const pieceBytes = 4 << 20
	length, count := f.lines()
	if err := f.checkMemory(sysmem.Bytes[T](length)); err != nil {
		return err
	}
	step := max(1, int(pieceBytes/sysmem.Bytes[T](length)))
	return stream(f, min(count, step), visit)
}

// stream shows visit step rows or columns at a time, in a buffer that it reuses.
func stream[T num.Scalar](f *File, step int, visit func(piece linalg.Matrix[T]) error) error {
	length, count := f.lines()
	r := readerOf[T](f)
	buffer := sysmem.Make[T](length * step)
	for first := 0; first < count; first += step {
		values := buffer[:length*min(step, count-first)]
		if err := r.fill(values, first*length); err != nil {
			return err
		}
		piece := block.View(length, len(values)/length, values)
		if f.ByRows {
			piece = piece.T()
		}
		if err := visit(piece); err != nil {
			return err
		}
	}
	return r.end()
}
