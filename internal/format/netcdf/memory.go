package netcdf

// Marshal gives a whole small file, from the values of each of its layers. Equal input gives equal bytes.
func Marshal(layout Layout, values [][]int32) ([]byte, error) {
	var out memory
	w, err := NewWriter(&out, layout)
	if err != nil {
		return nil, err
	}
	for layer, stored := range values {
		block, err := w.Encode(layer, 0, 0, w.rows, w.cols, stored)
		if err == nil {
			err = w.Append(block)
		}
		if err != nil {
			return nil, err
		}
	}
	err = w.Close()
	return out, err
}

type memory []byte

func (m *memory) WriteAt(p []byte, offset int64) (int, error) {
	*m = append(*m, make([]byte, max(0, int(offset)+len(p)-len(*m)))...)
	return copy((*m)[offset:], p), nil
}
