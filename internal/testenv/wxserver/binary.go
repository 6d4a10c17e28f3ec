package wxserver

import "encoding/binary"

// pack appends numbers of sized types, and slices of them, in big-endian order.
func pack(b []byte, values ...any) []byte {
	for _, v := range values {
		var err error
		b, err = binary.Append(b, binary.BigEndian, v)
		if err != nil {
			panic(err)
		}
	}
	return b
}
