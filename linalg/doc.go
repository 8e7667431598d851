// Package linalg provides real and complex dense matrices and their
// factorizations, on AVX-512, AVX2 or portable kernels chosen at run time.
//
// # Conventions
//
// A [Matrix] is a small value that refers to shared storage, as a slice does.
// [Matrix.Slice], [Matrix.T] and [Matrix.H] are views and copy nothing. Every
// function accepts any view. New matrices are column-major.
//
// A* is the conjugate transpose. Factorizations are thin, leave their input
// unchanged, and refuse NaN and infinite entries.
//
// Shapes that do not fit together give an error. An index out of range or a
// negative size panics, as it does for a slice.
//
// Work is spread over GOMAXPROCS threads, and no result depends on their number.
package linalg
