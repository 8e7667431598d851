package recovery

import (
	"context"
	"errors"
	"io"

	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
)

const (
	planVersion = 1
	versionName = "kronsketch_plan_version"
)

// shapes returns those of the arrays y and x.
func (f Family[T]) shapes(count int) (y, x []int) {
	if f.qubits > 0 {
		return []int{count, f.qubits, 2}, []int{count, f.qubits, 2}
	}
	return []int{count, f.rows}, []int{count, f.cols}
}

// Save writes the plan to a .npz file, which appears whole or not at all. NumPy opens it;
// docs/recovery.md gives its layout.
func (p *Plan[T]) Save(name string) error {
	if p.count == 0 {
		return errors.New("recovery: the plan is empty")
	}
	return wrap(atomicfile.WriteAll(context.Background(), atomicfile.File{Name: name, Write: p.encode}))
}

func (p *Plan[T]) encode(file io.Writer) error {
	archive := npz.NewWriter(file)
	yShape, xShape := p.family.shapes(p.count)
	archive.Integers(versionName, planVersion)
	archive.Text("family", p.family.kind)
	archive.Text("base", string(p.base))
	archive.Integers("seed", int(p.seed))
	npz.Add(archive, "x", p.xs, xShape...)
	npz.Add(archive, "y", p.ys, yShape...)
	if err := p.family.structure.store(archive); err != nil {
		return err
	}
	return archive.Close()
}
