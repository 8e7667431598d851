// Package mps provides matrix product states and operators, real and complex, with
// any site dimensions. Their products and sums are compressed by Khatri–Rao
// sketching: the successive randomized compression of Camaño, Epperly and Tropp (2025).
//
// A [State] and an [Operator] are immutable, and safe for concurrent use. Site 0
// is the first Kronecker factor, and there is at least one site. Scale is carried
// as an exponent, so long chains neither overflow nor underflow.
package mps
