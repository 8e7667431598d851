// Package kron defines Kronecker vectors, and the interfaces through which the
// algorithms of kronsketch see operators and random test matrices.
//
// An [Oracle] answers only products with Kronecker vectors. An [Operator] also
// answers products with any block of vectors. A [TestMatrix] supplies the vectors.
//
// The first factor of a Kronecker product is the most significant: entry (i, j)
// of a⊗b has index i·len(b) + j. Sites may have different dimensions.
package kron
