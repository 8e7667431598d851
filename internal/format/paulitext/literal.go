package paulitext

import (
	"slices"
	"strings"
)

// literal parses JSON and Python values into nodes.
type literal struct {
	*lexer
	stack []node // It holds the items of every open collection, so that each is allocated once.
}

// readLiteral is the [layout] of JSON and of what Python prints.
func (b *builder) readLiteral(body body) error {
	if !literalStart.MatchString(start(body.text)) {
		return errOtherLayout
	}
	b.Skip(body.Heading, "a title")
	if err := b.reserve(countItems, body); err != nil {
		return err
	}
	l := literal{lexer: b.newLexer(body.text, body.firstLine, true)}
	root := l.collection(node{line: int32(body.firstLine)}, nodeList, tokenEnd)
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
		n.kind = nodeString
		n.text = l.next().text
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
func (l *literal) number() complex128 {
	value := l.addPart(0, false)
	if l.token.isSign() {
		value = l.addPart(value, true)
	}
	return value
}

// addPart reads a number with at most one sign, and adds it to a value.
func (l *literal) addPart(value complex128, mustBeImaginary bool) complex128 {
	negative := l.token.kind == '-'
	if l.token.isSign() {
		l.next()
	}
	if l.token.kind != tokenNumber || (mustBeImaginary && !l.token.imaginary) {
		l.unexpected("a number, or a comma before it,")
	}
	part := l.next().value
	if negative {
		return value - part
	}
	return value + part
}

// named reads a constant or a call. NumPy's wrappers give way to what they wrap.
func (l *literal) named(n node) node {
	n.kind = nodeName
	n.text = l.next().text
	for l.token.kind == '.' { // Of np.float64, only the last name counts.
		l.next()
		n.text = l.next().text
	}
	if l.token.kind != '(' {
		return n
	}
	l.next()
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
		if l.token.kind == '=' {
			l.next()
		} else {
			l.expect(':')
		}
		item = l.value()
		item.key = key
	}
	// Outside all brackets, a new line serves as a comma.
	ended := l.token.kind == closing || (closing == tokenEnd && l.token.newLine)
	if l.token.kind == ',' {
		l.next()
	} else if !ended {
		l.unexpected("a comma or a closing bracket")
	}
	return item
}
