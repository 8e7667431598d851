package main

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// kernelTypes is the portable half of package kernel. Type-checking only that
// half lets the generator run when its own output is missing or stale.
var kernelTypes *types.Package

func loadLayouts(dir string) error {
	positions := token.NewFileSet()
	var files []*ast.File
	portableFiles := []string{
		"level.go", "portable.go", "tile.go", "pack.go", "pauli.go", "scatter.go", "butterflies.go",
		"lines.go", "dispatch_portable.go",
	}
	for _, name := range portableFiles {
		file, err := parser.ParseFile(positions, filepath.Join(dir, name), nil, 0)
		if err != nil {
			return err
		}
		files = append(files, file)
	}
	config := types.Config{Importer: importer.ForCompiler(positions, "source", nil)}
	var err error
	kernelTypes, err = config.Check("kernel", positions, files, nil)
	return err
}

// function starts a kernel. Pointers to records are written as *struct{}.
func function(name, signature string) { TEXT(name, NOSPLIT, signature) }

// record is a struct of package kernel that a register points to.
type record struct {
	typeName string
	pointer  reg.Register
}

func (r record) size() int64 {
	return gotypes.Sizes.Sizeof(kernelTypes.Scope().Lookup(r.typeName).Type())
}

// at returns the address of a field; for a slice, that of its data pointer.
func (r record) at(name string) Mem {
	layout := kernelTypes.Scope().Lookup(r.typeName).Type().Underlying().(*types.Struct)
	var fields []*types.Var
	for field := range layout.Fields() {
		fields = append(fields, field)
		if field.Name() == name {
			return Mem{Base: r.pointer, Disp: int(gotypes.Sizes.Offsetsof(fields)[len(fields)-1])}
		}
	}
	panic(fmt.Sprintf("%s has no field %s", r.typeName, name))
}

// load returns a new register holding a field.
func (r record) load(name string) reg.GPVirtual {
	value := GP64()
	MOVQ(r.at(name), value)
	return value
}

// loadBytes is load for a count of float64 values, which it turns into bytes.
func (r record) loadBytes(name string) reg.GPVirtual {
	value := r.load(name)
	SHLQ(U8(3), value)
	return value
}
