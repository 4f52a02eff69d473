package embedded

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"time"

	"github.com/segmentio/kafka-go/compress"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Offsets in a record batch's header.
const (
	atLength     = 8
	atEpoch      = 12
	atChecksum   = 17
	atAttributes = 21
	atFirstTime  = 27
	atMaxTime    = 35

	codecMask        = 0x07
	maxExpandedBytes = 64 << 20
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// stamper gives kfake the LogAppendTime that it accepts as a topic's setting
// and then ignores. Setting the batch's flag for it will not do: kfake then
// changes the time but not the checksum, and drops the batch at the next start.
func stamper(broker *kfake.Cluster) func(kmsg.Request) (kmsg.Response, error, bool) {
	return func(request kmsg.Request) (kmsg.Response, error, bool) {
		produce, ok := request.(*kmsg.ProduceRequest)
		if !ok {
			return nil, nil, false
		}
		now := time.Now().UnixMilli()
		for _, topic := range produce.Topics {
			info := broker.TopicInfo(topic.Topic)
			if topic.Topic == "" {
				info = broker.TopicIDInfo(topic.TopicID)
			}
			if setting(info, "message.timestamp.type") != "LogAppendTime" {
				continue
			}
			for i := range topic.Partitions {
				topic.Partitions[i].Records = stamp(topic.Partitions[i].Records, now)
			}
		}
		return nil, nil, false // kfake goes on to handle it
	}
}

func setting(topic *kfake.TopicInfo, name string) string {
	if topic == nil || topic.Configs[name] == nil {
		return ""
	}
	return *topic.Configs[name]
}

// stamp gives every record of a batch the time now. It leaves a damaged batch for kfake to refuse.
func stamp(raw []byte, now int64) []byte {
	var batch kmsg.RecordBatch
	if batch.ReadFrom(raw) != nil || uint32(batch.CRC) != crc32.Checksum(raw[atAttributes:], castagnoli) {
		return raw
	}
	if batch.FirstTimestamp != batch.MaxTimestamp && levelTimes(&batch) {
		raw = batch.AppendTo(nil)
		binary.BigEndian.PutUint32(raw[atLength:], uint32(len(raw)-atEpoch))
	}
	binary.BigEndian.PutUint64(raw[atFirstTime:], uint64(now))
	binary.BigEndian.PutUint64(raw[atMaxTime:], uint64(now))
	binary.BigEndian.PutUint32(raw[atChecksum:], crc32.Checksum(raw[atAttributes:], castagnoli))
	return raw
}

// levelTimes rewrites the records so that none is timed apart from its batch,
// and reports whether it could read them.
func levelTimes(batch *kmsg.RecordBatch) bool {
	codec := compress.Compression(batch.Attributes & codecMask).Codec()
	rest, ok := expand(batch.Records, codec)
	if !ok {
		return false
	}
	level := make([]byte, 0, len(rest))
	for len(rest) > 0 {
		size, n := binary.Varint(rest)
		if n <= 0 || size < 2 || size > int64(len(rest)-n) {
			return false
		}
		record := rest[n : n+int(size)]
		rest = rest[n+int(size):]
		_, deltaBytes := binary.Varint(record[1:])
		if deltaBytes <= 0 {
			return false
		}
		level = binary.AppendVarint(level, size-int64(deltaBytes)+1)
		level = append(append(level, record[0], 0), record[1+deltaBytes:]...)
	}
	batch.Records, ok = shrink(level, codec)
	return ok
}

func expand(records []byte, codec compress.Codec) ([]byte, bool) {
	if codec == nil {
		return records, true
	}
	reader := codec.NewReader(bytes.NewReader(records))
	defer reader.Close()
	expanded, err := io.ReadAll(io.LimitReader(reader, maxExpandedBytes+1))
	return expanded, err == nil && len(expanded) <= maxExpandedBytes
}

func shrink(records []byte, codec compress.Codec) ([]byte, bool) {
	if codec == nil {
		return records, true
	}
	var shrunk bytes.Buffer
	writer := codec.NewWriter(&shrunk)
	_, err := writer.Write(records)
	err = errors.Join(err, writer.Close())
	return shrunk.Bytes(), err == nil
}
