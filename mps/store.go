package mps

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	formatVersion           = 1
	stateKind, operatorKind = 0, 1 // These are the values of is_operator.

	// A larger exponent than this could overflow when those of a few chains are added.
	mostExponent = math.MaxInt / 16
)

// Save writes the state to a .npz file, which appears whole or not at all.
// NumPy opens it; docs/tensor-networks.md gives its layout.
func (s State[T]) Save(name string) error {
	return save(name, s.write)
}

func (s State[T]) write(w io.Writer) error {
	return s.chain.encode(w, stateKind, s.chain.siteDims(), ones(len(s.chain.cores)))
}

func (o Operator[T]) write(w io.Writer) error { return o.chain.encode(w, operatorKind, o.rows, o.cols) }

// Save writes the operator as [State.Save] writes a state.
func (o Operator[T]) Save(name string) error { return save(name, o.write) }

func save(name string, write func(io.Writer) error) error {
	return fault.In("mps", atomicfile.WriteAll(context.Background(), atomicfile.File{Name: name, Write: write}))
}

func (c chain[T]) encode(file io.Writer, kind int, rows, cols []int) error {
	if len(c.cores) == 0 {
		return errNoSites
	}
	archive := npz.NewWriter(file)
	archive.Integers("kronsketch_mps_version", formatVersion)
	archive.Integers("is_operator", kind)
	archive.Integers("exponent", c.exponent)
	archive.Integers("row_dims", rows...)
	archive.Integers("col_dims", cols...)
	archive.Integers("bond_dims", slices.Concat([]int{1}, c.bondDims(), []int{1})...)
	for j, core := range c.cores {
		npz.Add(archive, fmt.Sprint("core_", j), core.Data)
	}
	return archive.Close()
}

func marshal(write func(io.Writer) error) ([]byte, error) {
	var file bytes.Buffer
	err := write(&file)
	return file.Bytes(), err
}

// MarshalBinary returns the bytes that [State.Save] writes.
func (s State[T]) MarshalBinary() ([]byte, error) { return marshal(s.write) }

// MarshalBinary returns the bytes that [Operator.Save] writes.
func (o Operator[T]) MarshalBinary() ([]byte, error) { return marshal(o.write) }

// UnmarshalBinary is [LoadState] from bytes.
func (s *State[T]) UnmarshalBinary(data []byte) error {
	o, err := decode[T](bytes.NewReader(data), int64(len(data)), false)
	if err != nil {
		return fmt.Errorf("mps: cannot load the state: %w", err)
	}
	s.chain = o.chain
	return nil
}

// UnmarshalBinary is [LoadOperator] from bytes.
func (o *Operator[T]) UnmarshalBinary(data []byte) error {
	loaded, err := decode[T](bytes.NewReader(data), int64(len(data)), true)
	if err != nil {
		return fmt.Errorf("mps: cannot load the operator: %w", err)
	}
	*o = loaded
	return nil
}

// LoadState reads what [State.Save] wrote. A real file also loads as complex.
func LoadState[T linalg.Scalar](name string) (State[T], error) {
	o, err := load[T](name, false)
	return State[T]{o.chain}, err
}

// LoadOperator reads what [Operator.Save] wrote. A real file also loads as complex.
func LoadOperator[T linalg.Scalar](name string) (Operator[T], error) { return load[T](name, true) }

func load[T linalg.Scalar](name string, operator bool) (o Operator[T], err error) {
	file, err := os.Open(name)
	if err != nil {
		return o, fmt.Errorf("mps: %w", err)
	}
	defer func() { _ = file.Close() }() // It was only read.
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return Operator[T]{}, fmt.Errorf("mps: cannot load %s: %w", name, err)
	}
	o, err = decode[T](file, size, operator)
	if err != nil {
		return Operator[T]{}, fmt.Errorf("mps: cannot load %s: %w", name, err)
	}
	return o, nil
}

// header is what a file says of its cores.
type header struct {
	kind, exponent    int
	rows, cols, bonds []int
}

func readHeader(archive *npz.Reader) (header, error) {
	if err := archive.CheckVersion("kronsketch_mps_version", formatVersion); err != nil {
		return header{}, err
	}
	exponent := archive.Integers("exponent")
	rows := archive.Integers("row_dims")
	cols := archive.Integers("col_dims")
	bonds := archive.Integers("bond_dims")
	kind := archive.Integers("is_operator")
	if archive.Err != nil {
		return header{}, fmt.Errorf("it is damaged or not a saved MPS: %w", archive.Err)
	}
	soundExponent := len(exponent) == 1 && math.Abs(float64(exponent[0])) <= mostExponent
	if len(kind) != 1 || !soundExponent || len(bonds) != len(rows)+1 {
		return header{}, errors.New("it is damaged: its dimensions or exponent are inconsistent")
	}
	return header{kind: kind[0], exponent: exponent[0], rows: rows, cols: cols, bonds: bonds}, nil
}

// decode reads an operator, or a state as an operator with one column.
func decode[T linalg.Scalar](file io.ReaderAt, size int64, operator bool) (o Operator[T], err error) {
	archive, err := npz.NewReader(file, size)
	if err != nil {
		return o, err
	}
	h, err := readHeader(archive)
	if err != nil {
		return o, err
	}
	switch {
	case operator && h.kind != operatorKind:
		return o, errors.New("it holds a state; use LoadState")
	case !operator && h.kind != stateKind:
		return o, errors.New("it holds an operator; use LoadOperator")
	}
	cores := make([]Core[T], len(h.rows))
	for j := range cores {
		const anyLength = -1 // NewOperator checks it.
		data := npz.Doubles[T](archive, fmt.Sprint("core_", j), anyLength)
		if archive.Err != nil {
			return o, fmt.Errorf("it is damaged or of another field: %w", archive.Err)
		}
		cores[j] = Core[T]{Left: h.bonds[j], Right: h.bonds[j+1], Data: data}
	}
	o, err = NewOperator(h.rows, h.cols, cores)
	if err != nil {
		return o, fmt.Errorf("it is damaged: %w", err)
	}
	// Keep the cores as they were stored, so that isometries stay isometries.
	o.chain = chain[T]{cores: cores, exponent: h.exponent}
	return o, nil
}
