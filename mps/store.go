package mps

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/kronsketch/kronsketch/internal/atomicfile"
	"github.com/kronsketch/kronsketch/internal/npz"
	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	formatVersion           = 1
	stateKind, operatorKind = 0, 1
)

// Save writes the state to a .npz file, which appears whole or not at all.
// NumPy opens it; docs/tensor-networks.md gives its layout.
func (s State[T]) Save(name string) error {
	return s.save(name, stateKind, s.siteDims(), ones(len(s.cores)))
}

// Save writes the operator as [State.Save] writes a state.
func (o Operator[T]) Save(name string) error { return o.save(name, operatorKind, o.rows, o.cols) }

func (c chain[T]) save(name string, kind int, rows, cols []int) error {
	if len(c.cores) == 0 {
		return errNoSites
	}
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	integers := func(name string, values ...int) error {
		wide := make([]int64, len(values))
		for i, value := range values {
			wide[i] = int64(value)
		}
		return npz.Write(archive, name, wide)
	}
	err := errors.Join(integers("kronsketch_mps_version", formatVersion), integers("is_operator", kind), integers("exponent", c.exponent),
		integers("row_dims", rows...), integers("col_dims", cols...), integers("bond_dims", append(append([]int{1}, c.bondDims()...), 1)...))
	for j, core := range c.cores {
		err = errors.Join(err, npz.Write(archive, fmt.Sprint("core_", j), core.Data))
	}
	if err = errors.Join(err, archive.Close()); err == nil {
		err = atomicfile.Write(name, file.Bytes())
	}
	if err != nil {
		return fmt.Errorf("mps: %w", err)
	}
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
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return o, fmt.Errorf("it is damaged or not a .npz file: %w", err)
	}
	integers := func(name string) (values []int) {
		var wide []int64
		if err == nil {
			wide, err = npz.Read[int64](archive, name)
		}
		for _, value := range wide {
			values = append(values, int(value))
		}
		return values
	}
	if version := integers("kronsketch_mps_version"); err == nil && (len(version) != 1 || version[0] != formatVersion) {
		return o, fmt.Errorf("it has format version %v, and this program reads version %d; use a newer kronsketch", version, formatVersion)
	}
	exponent, rows, cols, bonds := integers("exponent"), integers("row_dims"), integers("col_dims"), integers("bond_dims")
	switch kind := integers("is_operator"); {
	case err != nil:
		return o, fmt.Errorf("it is damaged or not a saved MPS: %w", err)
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
		if cores[j].Data, err = readValues[T](archive, fmt.Sprint("core_", j)); err != nil {
			return o, fmt.Errorf("it is damaged or of another field: %w", err)
		}
	}
	if o, err = NewOperator(rows, cols, cores); err != nil {
		return o, fmt.Errorf("it is damaged: %w", err)
	}
	// Keep the cores as they were stored, so that isometries stay isometries.
	o.cores, o.exponent = cores, exponent[0]
	return o, nil
}

func readValues[T linalg.Scalar](archive *zip.Reader, name string) ([]T, error) {
	values, err := npz.Read[T](archive, name)
	if !errors.Is(err, npz.ErrType) || !num.IsComplex[T]() {
		return values, err
	}
	reals, err := npz.Read[float64](archive, name)
	for _, value := range reals {
		values = append(values, num.FromReal[T](value))
	}
	return values, err
}
