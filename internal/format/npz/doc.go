// Package npz writes and reads NumPy's .npz archives.
package npz
