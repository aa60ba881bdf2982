package ad

import (
	"context"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
)

const (
	// maxWidth keeps the registers of a block within the fastest caches.
	maxWidth = 128
	// Fewer elements than minWidth are quicker one by one.
	minWidth = 3
	// The squares of one shape are replayed if their frames would be longer than this.
	cachedFrames = 1 << 17
)

// batch tracks the elements of one shape while a stage is laid out.
type batch struct {
	count int
	// block and lane are the place of the next element.
	block, lane int
}

type builder struct {
	*Graph
	model    *Model
	programs []tape.Program
	// node maps the model's variables to nodes.
	node []int32
	// position holds, for each node, one more than its last position in the local Jacobian.
	position []int32
	batches  []batch
	shapes   []int32 // those of the current stage
	work     int
	// indices and numbers are the room that is left for blocks.
	indices slab[int32]
	numbers slab[float64]
}

// layOut builds the graph of the given rows, which are sorted like evaluationOrder.
// The lifted rows count as further unknowns wherever they are used, and as further
// constraints where they are defined.
func layOut(ctx context.Context, model *Model, programs []tape.Program, order, lifted []int32) *Graph {
	b := newBuilder(model, programs, order, lifted)
	for s := range b.sections {
		rows, stages, blocks := b.numRows(), len(b.stages), len(b.blocks)
		for len(order) > 0 && sectionOf(&model.Rows[order[0]]) == s {
			first, size := &model.Rows[order[0]], 1
			for size < len(order) && sameStage(first, &model.Rows[order[size]]) {
				size++
			}
			b.addStage(ctx, order[:size])
			order = order[size:]
		}
		b.sections[s] = section{spanOf(rows, b.numRows()), spanOf(stages, len(b.stages)), spanOf(blocks, len(b.blocks))}
	}
	return b.Graph
}

func spanOf(lo, hi int) span { return span{int32(lo), int32(hi)} }

func sectionOf(row *modelRow) int {
	switch row.Users {
	case byObjective:
		return objectiveSection
	case byConstraints:
		return constraintSection
	default:
		return sharedSection
	}
}

func sameStage(a, b *modelRow) bool { return a.Users == b.Users && a.Depth == b.Depth }

// evaluationOrder sorts the rows that are used by section and then deepest first.
// It is a counting sort, and so keeps the constraints in order.
func evaluationOrder(rows []modelRow) []int32 {
	depths := 0
	for r := range rows {
		depths = max(depths, int(rows[r].Depth)+1)
	}
	key := func(r int) int { return (sectionOf(&rows[r])+1)*depths - 1 - int(rows[r].Depth) }
	next := make([]int32, numSections*depths+1)
	for r := range rows {
		if rows[r].Users != 0 {
			next[key(r)+1]++
		}
	}
	accumulate(next)
	order := abort.Make[int32](int(next[len(next)-1]))
	for r := range rows {
		if rows[r].Users != 0 {
			k := key(r)
			order[next[k]] = int32(r)
			next[k]++
		}
	}
	return order
}

// accumulate replaces counts by their running sums.
func accumulate(counts []int32) {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
}

func newBuilder(model *Model, programs []tape.Program, order, lifted []int32) *builder {
	n, m, rows := model.NumVars+len(lifted), model.NumRows+len(lifted), len(order)
	terms, elements := model.counts()
	entries := terms + len(model.Inputs)
	integers := newSlab[int32](2*n + len(model.Rows) + rows + len(model.Shapes))
	b := &builder{
		Graph:    &Graph{n: n, m: m, nested: rows > m+1, called: model.called},
		model:    model,
		programs: programs,
		node:     integers.take(n + len(model.Rows)),
		position: integers.take(n + rows),
		batches:  make([]batch, len(model.Shapes)),
		shapes:   integers.take(len(model.Shapes)),
		indices:  newSlab[int32](2*rows + 1 + entries + elements + 2*(len(model.Inputs)+model.repeatedInputs)),
		numbers:  newSlab[float64](rows + entries + len(model.Numbers)),
	}
	b.local = pattern{start: b.indices.take(rows + 1)[:1], cols: b.indices.take(entries)[:0]}
	b.linearEnd, b.constant, b.coef = b.indices.take(rows)[:0], b.numbers.take(rows)[:0], b.numbers.take(entries)
	b.stages = make([]stage, 0, 4)
	b.blocks = make([]block, 0, min(elements, 2*len(model.Shapes)+elements/maxWidth))
	for j := range model.NumVars {
		b.node[j] = int32(j)
	}
	for r, old := range order {
		b.node[model.NumVars+int(old)] = int32(n + r)
	}
	for i, old := range lifted {
		b.node[model.NumVars+int(old)] = int32(model.NumVars + i)
	}
	return b
}

func (b *builder) addStage(ctx context.Context, rows []int32) {
	firstRow, firstBlock := b.numRows(), len(b.blocks)
	b.shapes = b.shapes[:0]
	for _, r := range rows {
		for _, e := range b.model.elementsOf(r) {
			if b.batches[e.Shape].count == 0 {
				b.shapes = append(b.shapes, e.Shape)
			}
			b.batches[e.Shape].count++
		}
	}
	for _, shape := range b.shapes {
		count := b.batches[shape].count
		b.batches[shape] = batch{block: len(b.blocks)}
		p := &b.programs[shape]
		replayed := p.GaussNewton != nil && count*p.Registers > cachedFrames && len(b.model.Changing) == 0
		for count > 0 {
			width := min(count, maxWidth)
			if width < minWidth {
				width = 1
			}
			b.addBlock(p, width, replayed)
			count -= width
		}
	}
	for _, r := range rows {
		abort.IfDone(ctx)
		b.addRow(r)
	}
	for i := firstBlock; i < len(b.blocks); i++ {
		block := &b.blocks[i]
		block.uniform, block.firstEntry = block.isUniform(), b.curvatureEntries
		b.curvatureEntries += len(block.program.Curvature.Entries) * block.targets()
	}
	b.stages = append(b.stages, stage{spanOf(firstRow, b.numRows()), spanOf(firstBlock, len(b.blocks))})
}

func (b *builder) addBlock(p *tape.Program, width int, replayed bool) {
	abort.Push(&b.blocks, block{
		program: p, width: width, frame: b.frameSize, replayed: replayed, work: b.work,
		indices: b.indices.take((1 + 2*p.Inputs) * width), numbers: b.numbers.take((1 + p.Params) * width),
	}, 1)
	if b.work += p.Registers * width; replayed {
		b.frameSize += p.Kept() * width
	} else {
		b.frameSize += p.Registers * width
	}
}

func (b *block) isUniform() bool {
	for column := range slices.Chunk(b.indices[:(1+b.program.Inputs)*b.width], b.width) {
		if !slices.Equal(column[1:], column[:b.width-1]) {
			return false
		}
	}
	return b.width > 1
}

func (b *builder) addRow(r int32) {
	owner, first := int32(b.numNodes()), int32(len(b.local.cols))
	for _, terms := range b.model.termsOf(r) {
		for _, term := range terms {
			b.coef[b.entry(first, b.node[term.Var])] += term.Coef
		}
	}
	b.linearEnd = append(b.linearEnd, int32(len(b.local.cols)))
	for _, e := range b.model.elementsOf(r) {
		b.addElement(e, owner, first)
	}
	if b.nested {
		for k, node := range b.local.cols[first:] {
			if int(node) >= b.n {
				abort.Push(&b.uses, use{owner, node, first + int32(k)}, 16)
			}
		}
	}
	b.local.endRow()
	b.constant = append(b.constant, b.model.Rows[r].Constant)
}

func (b *builder) addElement(e element, owner, first int32) {
	batch := &b.batches[e.Shape]
	block, lane := &b.blocks[batch.block], batch.lane
	p, width := block.program, block.width
	block.indices[lane] = owner
	for k, variable := range b.model.Inputs[e.Inputs:][:p.Inputs] {
		node := b.node[variable]
		block.indices[(1+k)*width+lane] = node
		block.indices[(1+p.Inputs+k)*width+lane] = b.entry(first, node)
	}
	for k, number := range b.model.Numbers[e.Numbers:][:1+p.Params] {
		block.numbers[k*width+lane] = number
		if at := int(e.Numbers) + k; at < len(b.model.Changing) && b.model.Changing[at] > 0 {
			abort.Push(&b.slots, slot{block.paramPlace(k-1, lane), int(b.model.Changing[at] - 1)}, 16)
		}
	}
	if batch.lane++; batch.lane == width {
		batch.block, batch.lane = batch.block+1, 0
	}
}

// entry returns the position of node in the row that begins at first, and adds it
// if it is new.
func (b *builder) entry(first, node int32) int32 {
	if b.position[node] <= first {
		b.local.cols = append(b.local.cols, node)
		b.position[node] = int32(len(b.local.cols))
	}
	return b.position[node] - 1
}
