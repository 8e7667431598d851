package paulitext

import (
	"iter"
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
	kind    nodeKind
	closing tokenKind // This bracket ends its items.
	line    int32
	key     string // Of a map's entry or a named argument.
	text    string // A string, or the name of a constant or function.
	value   complex128
	items   []node // These are the first [keptItems] items. See [node.all].
	more    *lexer // It stands before the others, if there are any.
}

// keptItems bounds the items that a node holds, so that a long sum never is in memory as a tree.
const keptItems = 256

// all yields every item. It parses those that the node does not hold again, which has succeeded once.
func (n node) all() iter.Seq[node] {
	return func(yield func(node) bool) {
		for _, item := range n.items {
			if !yield(item) {
				return
			}
		}
		if n.more == nil {
			return
		}
		rest := *n.more
		l := literal{lexer: &rest}
		for l.err == nil && l.token.kind != n.closing {
			if !yield(l.item(n.closing)) {
				return
			}
		}
	}
}

// has reports whether any item passes the test.
func (n node) has(test func(node) bool) bool {
	for item := range n.all() {
		if test(item) {
			return true
		}
	}
	return false
}

// entry returns the item with one of the keys, among those that the node holds.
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
	if err := b.reserve(countItems(text, firstLine)); err != nil {
		return err
	}
	l := literal{lexer: b.newLexer(text, firstLine, true)}
	root := l.collection(node{line: int32(firstLine)}, nodeList, tokenEnd)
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
		return l.collection(n, nodeList, ']')
	case '{':
		l.next()
		return l.collection(n, nodeMap, '}')
	case '(':
		l.next()
		n = l.collection(n, nodeList, ')')
		if len(n.items) == 1 && n.items[0].kind == nodeNumber {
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
	n = l.collection(n, nodeCall, ')')
	name := strings.TrimRight(strings.ToLower(n.text), "0123456789_")
	wraps := slices.Contains([]string{"float", "complex", "int", "str", "array", "pauli", "paulilist"}, name)
	if wraps && len(n.items) > 0 && (len(n.items) == 1 || n.items[1].key == "dtype") {
		return n.items[0]
	}
	return n
}

// collection reads a node's items, up to a closing bracket.
func (l *literal) collection(n node, kind nodeKind, closing tokenKind) node {
	n.kind, n.closing = kind, closing
	base := len(l.stack)
	for l.err == nil && l.token.kind != closing {
		if len(l.stack)-base == keptItems && n.more == nil {
			rest := *l.lexer
			n.more = &rest
		}
		item := l.item(closing)
		if n.more == nil {
			l.stack = append(l.stack, item)
		}
	}
	l.next()
	n.items = append([]node(nil), l.stack[base:]...)
	l.stack = l.stack[:base]
	return n
}

// item reads a value, perhaps after "key:" or "key=", and its comma.
func (l *literal) item(closing tokenKind) node {
	item := l.value()
	if closing == '}' || l.token.kind == '=' {
		key := keyText(item)
		if !l.accept('=') {
			l.expect(':')
		}
		item = l.value()
		item.key = key
	}
	if !l.accept(',') && l.token.kind != closing && (closing != tokenEnd || !l.token.newLine) {
		l.unexpected("a comma or a closing bracket")
	}
	return item
}
