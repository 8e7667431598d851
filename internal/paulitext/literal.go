package paulitext

import (
	"slices"
	"strings"
)

type nodeKind byte

const (
	nodeNumber nodeKind = iota
	nodeString
	nodeName // true, None and the like.
	nodeList // Or tuple.
	nodeMap
	nodeCall
)

// node is a JSON or Python value. One parser serves both, since tools print
// mixtures of them, and encoding/json gives neither lines nor repeated keys.
type node struct {
	kind  nodeKind
	line  int32
	key   string // Of a map's entry or a named argument.
	text  string // A string, or the name of a constant or function.
	value complex128
	items []node
}

// entry returns the item with one of the keys.
func (n node) entry(keys ...string) (node, bool) {
	for _, item := range n.items {
		for _, key := range keys {
			if strings.EqualFold(item.key, key) {
				return item, true
			}
		}
	}
	return node{}, false
}

type literal struct {
	*lexer
	stack []node // The items of every open collection, so that each is allocated once.
}

func (b *builder) parseLiteral(text string, firstLine int) error {
	l := literal{lexer: b.newLexer(text, firstLine, true)}
	root := node{kind: nodeList, line: int32(firstLine), items: l.items(tokenEnd)}
	if l.err != nil {
		return l.err
	}
	// Several values in a row are the terms of one list, as in JSON Lines.
	if len(root.items) == 1 && !isTerm(root.items[0]) {
		root = root.items[0]
	}
	return b.readDocument(root)
}

func (l *literal) value() node {
	n := node{line: int32(l.token.line)}
	switch l.token.kind {
	case tokenString:
		n.kind, n.text = nodeString, l.next().text
	case tokenNumber, '+', '-':
		n.value = l.number()
	case '[':
		l.next()
		n.kind, n.items = nodeList, l.items(']')
	case '{':
		l.next()
		n.kind, n.items = nodeMap, l.items('}')
	case '(':
		l.next()
		if n.kind, n.items = nodeList, l.items(')'); len(n.items) == 1 && n.items[0].kind == nodeNumber {
			return n.items[0]
		}
	case tokenWord:
		return l.named(n)
	default:
		l.unexpected("a value")
	}
	return n
}

// number reads a real or complex number, in which NumPy may have put spaces.
func (l *literal) number() (value complex128) {
	for part := range 2 {
		negative := l.token.kind == '-'
		if !l.accept('-') && !l.accept('+') && part == 1 {
			break
		}
		if l.token.kind != tokenNumber || (part == 1 && !l.token.imaginary) {
			l.unexpected("a number, or a comma before it,")
		}
		if negative {
			value -= l.next().value
		} else {
			value += l.next().value
		}
	}
	return value
}

// named reads a constant or a call. NumPy's wrappers give way to what they wrap.
func (l *literal) named(n node) node {
	n.kind, n.text = nodeName, l.next().text
	for l.accept('.') {
		n.text = l.next().text
	}
	if !l.accept('(') {
		return n
	}
	n.kind, n.items = nodeCall, l.items(')')
	name := strings.TrimRight(strings.ToLower(n.text), "0123456789_")
	wraps := slices.Contains([]string{"float", "complex", "int", "str", "array", "pauli", "paulilist"}, name)
	if wraps && len(n.items) > 0 && (len(n.items) == 1 || n.items[1].key == "dtype") {
		return n.items[0]
	}
	return n
}

// items reads values up to a closing bracket, each perhaps after "key:" or "key=".
func (l *literal) items(closing tokenKind) []node {
	base := len(l.stack)
	for l.err == nil && l.token.kind != closing {
		item := l.value()
		if closing == '}' || l.token.kind == '=' {
			key := keyText(item)
			if !l.accept('=') {
				l.expect(':')
			}
			item = l.value()
			item.key = key
		}
		l.stack = append(l.stack, item)
		if !l.accept(',') && l.token.kind != closing && (closing != tokenEnd || !l.token.newLine) {
			l.unexpected("a comma or a closing bracket")
		}
	}
	l.next()
	items := append([]node(nil), l.stack[base:]...)
	l.stack = l.stack[:base]
	return items
}
