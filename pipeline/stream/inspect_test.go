package stream_test

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// amiss lists the findings that are not sound, by severity and code.
func amiss(findings []stream.Finding) string {
	var list []string
	for _, f := range findings {
		if label := map[stream.Severity]string{stream.Warning: "warning", stream.Fault: "fault"}[f.Severity]; label != "" {
			list = append(list, label+" "+f.Code)
		}
	}
	return strings.Join(list, ", ")
}

func TestInspectComparesATopicWithWhatIsNeeded(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{}, kfake.NumBrokers(3))
	const day = 24 * time.Hour
	record := stream.Topic{Partitions: 2, Retention: 30 * day, LeastRetention: 2 * day}
	for i, c := range []struct {
		need       stream.Topic
		partitions int32
		setting    string
		want       string
	}{
		{record, 2, "", ""},
		{record, 1, "", "fault partitions"},
		{record, 6, "", "warning partitions"},
		{stream.Topic{Partitions: 1, NoSparePartitions: true}, 6, "", "fault partitions"},
		{stream.Topic{Partitions: 4, NoSparePartitions: true, AnyPartitions: true}, 6, "", ""},
		{record, 2, "retention.ms=2592000000", ""},
		{record, 2, "retention.ms=172800000", "warning retention"},
		{record, 2, "retention.ms=172799999", "fault retention"},
		{stream.Topic{Partitions: 1}, 1, "retention.ms=604800000", "warning retention"},
		{stream.Topic{Partitions: 1, LeastRetention: stream.ForEver}, 1, "retention.ms=604800000", "fault retention"},
		{record, 2, "retention.bytes=1000000000", "warning retention_bytes"},
		{record, 2, "cleanup.policy=compact,delete", "fault cleanup_policy"},
		{record, 2, "max.message.bytes=100000", "warning record_size"},
		{stream.Topic{Partitions: 1, BrokerTime: true}, 1, "message.timestamp.type=CreateTime", "warning timestamps"},
		{record, 2, "min.insync.replicas=1", "warning durability"},
		{record, 2, "min.insync.replicas=3", "warning availability"},
	} {
		settings := map[string]string{"retention.ms": "-1", "min.insync.replicas": "2"}
		if name, value, ok := strings.Cut(c.setting, "="); ok {
			settings[name] = value
		}
		c.need.Name = fmt.Sprint("topic-", i)
		must(t, cluster.CreateTopic(c.need.Name, c.partitions, settings))
		findings, err := f.log.Inspect(t.Context(), c.need, stream.Topic{Name: "absent", Partitions: 1})
		if got := amiss(findings); got != c.want || err != nil {
			t.Errorf("%d partitions and %q: got %q, %v; want %q", c.partitions, c.setting, got, err, c.want)
		}
	}
}

func TestExamineFindsNothingAmissInTopicsThatEnsureMade(t *testing.T) {
	t.Parallel()
	topic := stream.Topic{Partitions: 3, Retention: time.Hour, LeastRetention: time.Minute, BrokerTime: true}
	f := onServers(t, topic)
	topic.Name = f.topic
	absent := stream.Topic{Name: stream.TopicsOf(f.Market).Rounds, Partitions: 1}
	findings, err := f.log.Examine(t.Context(), f.Market, []stream.Topic{topic, absent}, []string{f.group})
	// A follower of a new topic may be a moment behind.
	findings = slices.DeleteFunc(findings, func(f stream.Finding) bool { return f.Code == "replicas" })
	if amiss(findings) != "" || len(findings) < 4 || err != nil {
		t.Errorf("got %v, %v", findings, err)
	}
	if _, err := f.log.Partitions(t.Context(), absent.Name); err == nil {
		t.Error("a topic was created")
	}
}

func TestExamineFindsASessionTimeoutAndAClockOutOfRange(t *testing.T) {
	t.Parallel()
	for skew, want := range map[time.Duration]string{
		0:               "fault session_timeout",
		time.Minute:     "fault session_timeout, warning clock",
		-10 * time.Hour: "fault session_timeout, fault clock",
	} {
		f, cluster := onFake(t, stream.Topic{}, kfake.GroupMinSessionTimeout(10*time.Second))
		cluster.ControlKey(int16(kmsg.Produce), func(request kmsg.Request) (kmsg.Response, error, bool) {
			batch, be := request.(*kmsg.ProduceRequest).Topics[0].Partitions[0].Records, binary.BigEndian
			const atChecksum, atAttributes, atFirstTime, atMaxTime = 17, 21, 27, 35
			be.PutUint64(batch[atFirstTime:], uint64(time.Now().Add(skew).UnixMilli()))
			copy(batch[atMaxTime:], batch[atFirstTime:atMaxTime])
			be.PutUint32(batch[atChecksum:], crc32.Checksum(batch[atAttributes:], crc32.MakeTable(crc32.Castagnoli)))
			return nil, nil, false //nolint:nilnil // the broker goes on to handle it
		})
		findings, err := f.log.Examine(t.Context(), f.Market, []stream.Topic{{Name: f.topic, Partitions: 1}}, []string{f.group})
		if got := amiss(findings); got != want || err != nil {
			t.Errorf("with the broker %v ahead: got %v, %v; want %s", skew, findings, err, want)
		}
		if cluster.TopicInfo("muster.test.clock") != nil {
			t.Error("the topic for the clocks was left behind")
		}
	}
}
