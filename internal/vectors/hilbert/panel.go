package hilbert

// PanelOperator is a real matrix on panels. A panel is a few real vectors that are interleaved, so that the same
// entry of each makes one line. The operator is made for one width of the lines.
type PanelOperator interface {
	// Cuts returns the first row of each part that can be done on its own, and then the number of rows.
	Cuts() []int
	// AddProduct adds factor·A·x to out in the rows of a part. It may use all threads if spread is set.
	AddProduct(out, x []float64, factor float64, part int, spread bool)
}

// BlockOperator is Real + i·Imag. Imag is nil if it is zero, and otherwise has the same parts as Real.
type BlockOperator struct {
	Real, Imag PanelOperator
}
