package modelfile

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// formula is a coupling in quotes, once it has been read.
type formula struct {
	names []string   // It uses these parameters.
	value complex128 // It means nothing unless they all have values.
	fault error
}

// prime is a letter to Go, and so stands in for the apostrophe of a name such as J'.
const prime = "ʹ"

var errNotArithmetic = errors.New("a coupling is a parameter's name, or arithmetic with numbers, names, + - * /, " +
	"round brackets, pow(x, y), sqrt, exp, cos and sin")

// functions each have a real and a complex form. The real one keeps real couplings exactly real.
var functions = map[string]struct {
	ofReal    func(float64) float64
	ofComplex func(complex128) complex128
}{
	"sqrt": {math.Sqrt, cmplx.Sqrt}, "exp": {math.Exp, cmplx.Exp},
	"cos": {math.Cos, cmplx.Cos}, "sin": {math.Sin, cmplx.Sin},
}

// parseFormula reads a coupling. The name of a parameter is that parameter, whatever signs it has in it.
func parseFormula(text string, values map[string]complex128) (f formula) {
	const longest = 1000
	if value, isName := values[text]; isName {
		return formula{names: []string{text}, value: value}
	}
	switch {
	case len(text) > longest:
		return formula{fault: fmt.Errorf("a coupling may have %d characters", longest)}
	case strings.Contains(text, "^") || strings.Contains(text, "**"):
		return formula{fault: errors.New("a power is written pow(x, y), and not with ^ or **")}
	case strings.Contains(text, "//") || strings.Contains(text, "/*"): // Go would skip a comment.
		return formula{fault: errNotArithmetic}
	}
	tree, err := parser.ParseExpr(strings.ReplaceAll(text, "'", prime))
	if err != nil {
		return formula{names: []string{text}, fault: fmt.Errorf("the coupling %s has no value, and is not arithmetic "+
			"such as \"2*J\"; if it is a name, set it (--set NAME=VALUE), or give it in [%s]",
			textfile.Excerpt(text), keyParameters)}
	}
	f.value = f.evaluate(tree, values)
	return f
}

// evaluate notes the names that it meets, and any fault.
func (f *formula) evaluate(tree ast.Expr, values map[string]complex128) complex128 {
	switch node := tree.(type) {
	case *ast.ParenExpr:
		return f.evaluate(node.X, values)
	case *ast.BasicLit:
		if number, err := strconv.ParseComplex(node.Value, 128); err == nil {
			return number
		}
	case *ast.Ident:
		name := strings.ReplaceAll(node.Name, prime, "'")
		value, isSet := values[name]
		if name == "pi" && !isSet {
			return math.Pi
		}
		f.names = append(f.names, name)
		return value
	case *ast.UnaryExpr:
		if node.Op == token.ADD || node.Op == token.SUB {
			return f.combine(0, node.Op, f.evaluate(node.X, values))
		}
	case *ast.BinaryExpr:
		return f.combine(f.evaluate(node.X, values), node.Op, f.evaluate(node.Y, values))
	case *ast.CallExpr:
		var arguments []complex128
		for _, argument := range node.Args {
			arguments = append(arguments, f.evaluate(argument, values))
		}
		if function, isNamed := node.Fun.(*ast.Ident); isNamed {
			return f.call(function.Name, arguments)
		}
	}
	f.fault = errNotArithmetic
	return 0
}

func (f *formula) combine(x complex128, operator token.Token, y complex128) complex128 {
	switch operator {
	case token.ADD:
		return x + y
	case token.SUB:
		return x - y
	case token.MUL:
		return x * y
	case token.QUO:
		return x / y
	}
	f.fault = errNotArithmetic
	return 0
}

func (f *formula) call(name string, x []complex128) complex128 {
	function, isKnown := functions[name]
	switch {
	case name == "pow" && len(x) == 2 && imag(x[0]) == 0 && imag(x[1]) == 0:
		return complex(math.Pow(real(x[0]), real(x[1])), 0)
	case name == "pow" && len(x) == 2:
		return cmplx.Pow(x[0], x[1])
	case isKnown && len(x) == 1 && imag(x[0]) == 0:
		return complex(function.ofReal(real(x[0])), 0)
	case isKnown && len(x) == 1:
		return function.ofComplex(x[0])
	}
	f.fault = errNotArithmetic
	return 0
}
