package paulitext

import (
	"iter"
	"strings"
)

type nodeKind byte

const (
	nodeNumber nodeKind = iota
	nodeString
	nodeName // It is true, None or the like.
	nodeList // It may also be a tuple.
	nodeMap
	nodeCall
)

// node is a JSON or Python value. One parser serves both, since tools print
// mixtures of them, and encoding/json gives neither lines nor repeated keys.
type node struct {
	kind    nodeKind
	closing tokenKind // This bracket ends its items.
	line    int32
	key     string // A map's entry has one, and so has a named argument.
	text    string // It is a string, or the name of a constant or function.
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
			item := l.item(n.closing)
			if !yield(item) {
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
