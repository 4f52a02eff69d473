package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc64"
	"math/rand/v2"
	"strconv"
	"strings"
)

// A shard's state is one hash, at muster:{MARKET:SHARD}:state, so that neither
// an eviction nor a failover can part the fields from their round. The field
// headField holds "FORMAT ROUND CHANGE WRITE": the format's version, the round,
// a checksum of the change that led to it, and a random mark of that write.
// A field of the state whose key starts with the escape byte gets a second one.
const (
	formatVersion = 1
	escape        = "\xff"
	headField     = escape + "head"
)

var errFormat = errors.New("the stored state is in a format that this version of muster does not know")

type head struct {
	round         int64
	change, write uint64
}

func (r *Redis) key(shard int) string { return r.prefix + strconv.Itoa(shard) + "}:state" }

func keyPrefix(market string) string { return "muster:{" + market + ":" }

// headAfter gives the head of the state that a change leads to.
func headAfter(change Change) head {
	sum := crc64.New(crc64.MakeTable(crc64.ISO))
	b := binary.AppendVarint(make([]byte, 0, 64<<10), change.From)
	for _, f := range change.Fields {
		b = append(binary.AppendVarint(b, int64(len(f.Key))), f.Key...)
		if f.Value == nil {
			b = binary.AppendVarint(b, -1)
		} else {
			b = append(binary.AppendVarint(b, int64(len(f.Value))), f.Value...)
		}
		if len(b) >= 32<<10 {
			_, _ = sum.Write(b) // a hash never fails
			b = b[:0]
		}
	}
	_, _ = sum.Write(b)
	return head{round: change.To, change: sum.Sum64(), write: rand.Uint64()}
}

func (h head) String() string {
	return fmt.Sprintf("%d %d %016x %016x", formatVersion, h.round, h.change, h.write)
}

func parseHead(text string) (head, error) {
	var h head
	var version int
	if _, err := fmt.Sscanf(text, "%d %d %x %x", &version, &h.round, &h.change, &h.write); err != nil || version != formatVersion {
		return head{}, fmt.Errorf("%w (its head is %.40q; this is version %d)", errFormat, text, formatVersion)
	}
	return h, nil
}

func escaped(key string) string {
	if strings.HasPrefix(key, escape) {
		return escape + key
	}
	return key
}

func unescaped(field string) string { return strings.TrimPrefix(field, escape) }
