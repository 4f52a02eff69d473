package stream_test

import (
	"errors"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// withPolicy has the cluster refuse, without saying why, a request with a topic whose settings the policy does not allow.
func withPolicy(cluster *kfake.Cluster, allows func(settings []string) bool) {
	cluster.ControlKey(int16(kmsg.CreateTopics), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		response, refuse := request.ResponseKind().(*kmsg.CreateTopicsResponse), false
		for _, topic := range request.(*kmsg.CreateTopicsRequest).Topics {
			var settings []string
			for _, c := range topic.Configs {
				settings = append(settings, c.Name)
			}
			refuse = refuse || !allows(settings)
			response.Topics = append(response.Topics, kmsg.CreateTopicsResponseTopic{Topic: topic.Topic, ErrorCode: kerr.PolicyViolation.Code})
		}
		return response, nil, refuse
	})
}

func TestOnlyTheSettingsThatAClusterRefusesAreLeftOut(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{}, kfake.NumBrokers(3))
	withPolicy(cluster, func(settings []string) bool {
		return !slices.Contains(settings, "segment.ms") && !slices.Contains(settings, "min.insync.replicas") && slices.Contains(settings, "retention.ms")
	})
	var logged strings.Builder
	config := f.Config()
	config.Logger = slog.New(slog.NewTextHandler(&logged, nil))
	log, err := stream.Dial(t.Context(), config)
	must(t, err)
	defer log.Close()

	must(t, log.Ensure(t.Context(), stream.Topic{Name: "managed", Partitions: 2, Retention: time.Hour, BrokerTime: true}))
	has := cluster.TopicInfo("managed").Configs
	if len(has) != 4 || *has["retention.ms"] != "3600000" || *has["message.timestamp.type"] != "LogAppendTime" {
		t.Errorf("the topic has %v", has)
	}
	if text := logged.String(); !strings.Contains(text, "level=WARN") || !strings.Contains(text, "does not allow segment.ms=900000, min.insync.replicas=2 (") {
		t.Errorf("the log has %q", text)
	}
}

func TestATopicThatIsRefusedWhateverItsSettingsIsAnError(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{})
	withPolicy(cluster, func([]string) bool { return false })
	err := f.log.Ensure(t.Context(), stream.Topic{Name: "managed", Partitions: 1})
	if !errors.Is(err, stream.ErrRefused) || !strings.Contains(err.Error(), "managed: Policy Violation; set --kafka-replication") {
		t.Errorf("got %v", err)
	}
}

func TestTheMarketTopicIsCompactedWhereItCannotBeKeptOtherwise(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{})
	withPolicy(cluster, func(settings []string) bool { return !slices.Contains(settings, "retention.ms") })
	market := stream.Topic{Name: stream.TopicsOf(f.Market).Market, Partitions: 1, LeastRetention: stream.ForEver}
	f.topic = market.Name
	must(t, f.log.Ensure(t.Context(), market))
	f.append("same", "same")
	f.append("same")
	cluster.Compact()
	f.expect(0, "same", "same", "same")
	findings, err := f.log.Inspect(t.Context(), market)
	if policy := *cluster.TopicInfo(f.topic).Configs["cleanup.policy"]; policy != "compact" || amiss(findings) != "" || err != nil {
		t.Errorf("the policy is %s, with the findings %v, %v", policy, findings, err)
	}

	// A record without a key, as a market may have from before, would not survive.
	must(t, f.other().ProduceSync(t.Context(), &kgo.Record{Value: []byte("old")}).FirstErr())
	if findings, err = f.log.Inspect(t.Context(), market); !strings.Contains(amiss(findings), "fault cleanup_policy") {
		t.Errorf("got %v, %v", findings, err)
	}
}
