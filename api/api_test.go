// Package api records what a release promises. library.txt lists the exported Go names, and
// command.txt the flags, JSON fields, CSV columns and exit codes.
package api

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

const module = "github.com/kronsketch/kronsketch/"

// goList returns the tab-separated fields that go list prints for each package.
func goList(format string, args ...string) (packages [][]string) {
	listing := check.Must(exec.Command("go", append([]string{"list", "-f", format}, args...)...).Output())
	for line := range strings.Lines(string(listing)) {
		packages = append(packages, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return packages
}

func TestTheLibraryKeepsItsPromises(t *testing.T) {
	var public []string
	for _, fields := range goList("{{.ImportPath}}\t{{.Name}}\t{{len .GoFiles}}", module+"...") {
		path := strings.TrimPrefix(fields[0], module)
		if fields[1] != "main" && fields[2] != "0" && !slices.Contains(strings.Split(path, "/"), "internal") {
			public = append(public, fields[0])
			check.Must(os.ReadDir("../" + path)) // So that go test sees a change there, and does not reuse a result.
		}
	}
	// Only these are compiled here. The command's plotting library would take as long again.
	compiled := map[string]string{}
	for _, fields := range goList("{{.ImportPath}}\t{{.Export}}", append([]string{"-export", "-deps"}, public...)...) {
		compiled[fields[0]] = fields[1]
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	var all []string
	for _, path := range public {
		pkg := check.Must(loader.Import(path))
		for _, name := range pkg.Scope().Names() {
			for _, feature := range describe(pkg.Scope().Lookup(name)) {
				if all = append(all, pkg.Name()+": "+feature); strings.Contains(feature, "internal/") {
					t.Errorf("an importer cannot name a type in %s", feature)
				}
			}
		}
	}
	check.Promised(t, "library.txt", all)
}

func describe(object types.Object) []string {
	if !object.Exported() {
		return nil
	}
	switch o := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", o.Name(), typeName(o.Type()), o.Val().ExactString())}
	case *types.Func:
		return []string{"func " + o.Name() + typeParameters(o.Signature().TypeParams()) + strings.TrimPrefix(typeName(o.Type()), "func")}
	case *types.TypeName:
		return describeType(o.Type().(*types.Named))
	}
	return []string{"var " + object.Name() + " " + typeName(object.Type())}
}

// describeType gives a struct a line for each field, since it may gain more. An interface may not, so it is one line.
func describeType(named *types.Named) (features []string) {
	name, shape := named.Obj().Name(), typeName(named.Underlying())
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		shape = "struct"
		for field := range underlying.Fields() {
			if field.Exported() {
				features = append(features, fmt.Sprintf("field %s.%s %s%s", name, field.Name(), typeName(field.Type()), map[bool]string{true: ", embedded"}[field.Embedded()]))
			}
		}
	case *types.Interface:
		if underlying.IsMethodSet() {
			var methods []string
			for method := range underlying.Methods() {
				methods = append(methods, method.Name()+strings.TrimPrefix(typeName(method.Type()), "func"))
			}
			shape = "interface{" + strings.Join(methods, "; ") + "}"
		}
	}
	for method := range named.Methods() {
		if _, byPointer := method.Signature().Recv().Type().(*types.Pointer); method.Exported() {
			features = append(features, fmt.Sprintf("method (%s%s) %s%s", map[bool]string{true: "*"}[byPointer], name, method.Name(), strings.TrimPrefix(typeName(method.Type()), "func")))
		}
	}
	return append(features, "type "+name+typeParameters(named.TypeParams())+" "+shape)
}

func typeParameters(list *types.TypeParamList) string {
	var parameters []string
	for parameter := range list.TypeParams() {
		parameters = append(parameters, parameter.Obj().Name()+" "+typeName(parameter.Constraint()))
	}
	if parameters == nil {
		return ""
	}
	return "[" + strings.Join(parameters, ", ") + "]"
}

// typeName leaves out the names of parameters, which may change.
func typeName(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return strings.ReplaceAll(types.TypeString(t, nil), module, "")
	}
	list := func(tuple *types.Tuple, variadic bool) string {
		var names []string
		for variable := range tuple.Variables() {
			names = append(names, typeName(variable.Type()))
		}
		if variadic {
			names[len(names)-1] = "..." + strings.TrimPrefix(names[len(names)-1], "[]")
		}
		return "(" + strings.Join(names, ", ") + ")"
	}
	return strings.TrimSuffix("func"+list(signature.Params(), signature.Variadic())+" "+list(signature.Results(), false), " ()")
}
