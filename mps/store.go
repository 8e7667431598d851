package mps

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	formatVersion           = 1
	stateKind, operatorKind = 0, 1
)

// Save writes the state to a .npz file, which appears whole or not at all.
// NumPy opens it; docs/tensor-networks.md gives its layout.
func (s State[T]) Save(name string) error {
	return save(name, s.write)
}

func (s State[T]) write(w io.Writer) error {
	return s.encode(w, stateKind, s.siteDims(), ones(len(s.cores)))
}

func (o Operator[T]) write(w io.Writer) error { return o.encode(w, operatorKind, o.rows, o.cols) }

// Save writes the operator as [State.Save] writes a state.
func (o Operator[T]) Save(name string) error { return save(name, o.write) }

func save(name string, write func(io.Writer) error) error {
	if err := atomicfile.WriteAll(context.Background(), atomicfile.File{Name: name, Write: write}); err != nil {
		return fmt.Errorf("mps: %w", err)
	}
	return nil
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
	archive.Integers("bond_dims", append(append([]int{1}, c.bondDims()...), 1)...)
	for j, core := range c.cores {
		archive.Add(fmt.Sprint("core_", j), func(w io.Writer) error { return npy.Write(w, core.Data) })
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
	if err == nil {
		o, err = decode[T](file, size, operator)
	}
	if err != nil {
		return Operator[T]{}, fmt.Errorf("mps: cannot load %s: %w", name, err)
	}
	return o, nil
}

func decode[T linalg.Scalar](file io.ReaderAt, size int64, operator bool) (o Operator[T], err error) {
	archive, err := npz.NewReader(file, size)
	if err != nil {
		return o, err
	}
	integers := archive.Integers
	if version := integers("kronsketch_mps_version"); archive.Err == nil && (len(version) != 1 || version[0] != formatVersion) {
		return o, fmt.Errorf("it has format version %v, and this program reads version %d; use a newer kronsketch", version, formatVersion)
	}
	exponent, rows, cols, bonds := integers("exponent"), integers("row_dims"), integers("col_dims"), integers("bond_dims")
	switch kind := integers("is_operator"); {
	case archive.Err != nil:
		return o, fmt.Errorf("it is damaged or not a saved MPS: %w", archive.Err)
	case len(kind) != 1 || len(exponent) != 1 || math.Abs(float64(exponent[0])) > math.MaxInt/16 || len(bonds) != len(rows)+1:
		return o, errors.New("it is damaged: its dimensions or exponent are inconsistent")
	case operator && kind[0] != operatorKind:
		return o, errors.New("it holds a state; use LoadState")
	case !operator && kind[0] != stateKind:
		return o, errors.New("it holds an operator; use LoadOperator")
	}
	cores := make([]Core[T], len(rows))
	for j := range cores {
		cores[j] = Core[T]{Left: bonds[j], Right: bonds[j+1]}
		if cores[j].Data = npz.Doubles[T](archive, fmt.Sprint("core_", j), -1); archive.Err != nil {
			return o, fmt.Errorf("it is damaged or of another field: %w", archive.Err)
		}
	}
	if o, err = NewOperator(rows, cols, cores); err != nil {
		return o, fmt.Errorf("it is damaged: %w", err)
	}
	// Keep the cores as they were stored, so that isometries stay isometries.
	o.cores, o.exponent = cores, exponent[0]
	return o, nil
}
