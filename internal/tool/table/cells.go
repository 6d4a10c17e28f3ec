package table

const (
	blockRows    = 256
	maxCellBytes = 255 // no number or time is as long, so a cut cell stays unreadable
)

// cells is a column's text, packed in blocks: a string for each cell would take three times the memory.
type cells struct {
	blocks []*cellBlock
	open   []byte // the text of the last block, until that is full
	count  int
}

type cellBlock struct {
	text string
	ends [blockRows]uint16
}

// add returns the memory that the cell takes.
func (c *cells) add(cell string) (bytes int) {
	if len(cell) > maxCellBytes {
		cell = cell[:maxCellBytes-3] + "..."
	}
	if c.count%blockRows == 0 {
		c.blocks = append(c.blocks, new(cellBlock))
	}
	block := c.blocks[len(c.blocks)-1]
	c.open = append(c.open, cell...)
	block.ends[c.count%blockRows] = uint16(len(c.open))
	c.count++
	if c.count%blockRows == 0 {
		block.text, c.open = string(c.open), c.open[:0]
	}
	return len(cell) + 2
}

func (c *cells) at(row int) string {
	block, i := c.blocks[row/blockRows], row%blockRows
	var from uint16
	if i > 0 {
		from = block.ends[i-1]
	}
	if row/blockRows == c.count/blockRows {
		return string(c.open[from:block.ends[i]])
	}
	return block.text[from:block.ends[i]]
}
