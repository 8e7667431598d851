package matrixfile

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// reader reads the entries of an open file as values of one field. A format sets fill and end, or dense, or sparse.
type reader[T num.Scalar] struct {
	// fill reads the next entries of a file that lists them all in turn. They start at the one numbered first.
	fill func(dst []T, first int) error
	// end checks what follows the last entry.
	end func() error
	// dense reads a dense matrix that cannot be streamed.
	dense func() (linalg.Matrix[T], error)
	// sparse reads a sparse matrix.
	sparse func() (linalg.Sparse[T], error)
}

// readerOf returns a file's reader for the field T.
func readerOf[T num.Scalar](f *File) *reader[T] {
	if r, isReal := any(&f.asReal).(*reader[T]); isReal {
		return r
	}
	return any(&f.asComplex).(*reader[T])
}

// textValues lists the entries of a text file.
type textValues interface {
	next() (complex128, error)
	// end checks that nothing is left over.
	end() error
}

func textReader[T num.Scalar](values textValues) reader[T] {
	fill := func(dst []T, _ int) error {
		for i := range dst {
			value, err := values.next()
			if err != nil {
				return err
			}
			dst[i] = convert[T](value)
		}
		return nil
	}
	return reader[T]{fill: fill, end: values.end}
}

func convert[T num.Scalar](value complex128) T { return num.FromParts[T](real(value), imag(value)) }
