package hilbert

// Entry is an element of a row of a matrix.
type Entry struct {
	Col   int
	Value complex128
}

// RowReader returns a row's entries, without those that are only rounding. They are valid until the next call.
type RowReader func(row int) []Entry

// Matrix is an operator by its entries. Each goroutine calls it for a reader of its own.
type Matrix func() RowReader
