# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a stalled market fires, and an idle or a briefly slow one does not
    interval: 1m
    input_series:
      - {series: 'muster_open_round_age_seconds{market="stalled", instance="acting"}', values: 0+60x10}
      - {series: 'muster_open_round_age_seconds{market="stalled", instance="standby"}', values: 0+0x10}
      - {series: 'muster_open_round_age_seconds{market="idle"}', values: 0+0x10}
      - {series: 'muster_open_round_age_seconds{market="slow"}', values: 0 0 30 90 0 0}
    alert_rule_test:
      - {eval_time: 1m, alertname: MusterMarketStalled, exp_alerts: []}
      - eval_time: 3m
        alertname: MusterMarketStalled
        exp_alerts:
          - exp_labels: {market: stalled, severity: critical}
            exp_annotations:
              summary: Market stalled has not closed its round for over a minute.
              description: A round waits for every shard. Check the matchers, and /readyz.

  - name: a role that nobody plays
    interval: 1m
    input_series:
      - {series: 'muster_build_info{market="a"}', values: 1+0x20}
      - {series: 'muster_lag_records{market="a", role="router", partition="0"}', values: 0+0x9 stale}
      - {series: 'muster_lag_records{market="a", role="reconciler", partition="0"}', values: 0+0x4 stale}
    alert_rule_test:
      - {eval_time: 6m, alertname: MusterRoleMissing, exp_alerts: []}
      - eval_time: 8m
        alertname: MusterRoleMissing
        exp_alerts:
          - exp_labels: {market: a, role: reconciler, severity: critical}
            exp_annotations:
              summary: Market a has no reconciler at work.
              description: Events are kept, and nothing is decided until one starts.
      - eval_time: 13m
        alertname: MusterRoleMissing
        exp_alerts:
          - exp_labels: {market: a, role: reconciler, severity: critical}
            exp_annotations:
              summary: Market a has no reconciler at work.
              description: Events are kept, and nothing is decided until one starts.
          - exp_labels: {market: a, role: router, severity: critical}
            exp_annotations:
              summary: Market a has no router at work.
              description: Events are kept, and nothing is decided until one starts.

  - name: no process at all
    interval: 1m
    input_series:
      - {series: 'muster_build_info{market="a"}', values: 1+0x4 stale}
    alert_rule_test:
      - {eval_time: 4m, alertname: MusterDown, exp_alerts: []}
      - eval_time: 8m
        alertname: MusterDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No muster process reports metrics.
              description: Check the processes, and that Prometheus can reach them.

  - name: lasting lag fires, and a burst that drains does not
    interval: 1m
    input_series:
      - {series: 'muster_lag_records{market="a", role="router", partition="0"}', values: 60000+0x10}
      - {series: 'muster_lag_records{market="a", role="router", partition="1"}', values: 60000+0x10}
      - {series: 'muster_lag_records{market="b", role="router", partition="0"}', values: 900000 500000 200000 0+0x8}
      - {series: 'muster_webhook_lag_decisions{market="a", endpoint="sms"}', values: 2000+0x10}
      - {series: 'muster_webhook_lag_decisions{market="a", endpoint="crm"}', values: 20+0x10}
    alert_rule_test:
      - {eval_time: 2m, alertname: MusterLagging, exp_alerts: []}
      - eval_time: 6m
        alertname: MusterLagging
        exp_alerts:
          - exp_labels: {market: a, role: router, severity: warning}
            exp_annotations:
              summary: The router of market a is over 100,000 records behind.
              description: Decisions come late. muster_round_phase_seconds shows where the time goes.
      - eval_time: 6m
        alertname: MusterWebhookLagging
        exp_alerts:
          - exp_labels: {market: a, endpoint: sms, severity: warning}
            exp_annotations:
              summary: Webhook sms of market a is over 1,000 decisions behind.
              description: The endpoint is slow or failing. Dispatch goes on.

  - name: rejections count as a share, even when nothing is accepted
    interval: 1m
    input_series:
      - {series: 'muster_events_total{market="few", role="router"}', values: 0+1000x20}
      - {series: 'muster_rejections_total{market="few", role="router", reason="invalid"}', values: 0+5x20}
      - {series: 'muster_events_total{market="many", role="router"}', values: 0+1000x20}
      - {series: 'muster_rejections_total{market="many", role="router", reason="invalid"}', values: 0+50x20}
      - {series: 'muster_rejections_total{market="all", role="gateway", reason="ahead"}', values: 0+5x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: MusterRejectingEvents
        exp_alerts:
          - exp_labels: {market: all, role: gateway, severity: warning}
            exp_annotations:
              summary: The gateway of market all rejects over 1% of events.
              description: The gateway's replies and the rejected topic give each reason.
          - exp_labels: {market: many, role: router, severity: warning}
            exp_annotations:
              summary: The router of market many rejects over 1% of events.
              description: The gateway's replies and the rejected topic give each reason.

  - name: restarts
    interval: 1m
    input_series:
      - {series: 'muster_role_restarts_total{market="a", role="matcher"}', values: 0+10x20}
      - {series: 'muster_role_restarts_total{market="a", role="router"}', values: 0 1+0x20}
    alert_rule_test:
      - eval_time: 10m
        alertname: MusterRoleRestarting
        exp_alerts:
          - exp_labels: {market: a, role: matcher, severity: warning}
            exp_annotations:
              summary: The matcher of market a keeps failing.
              description: Its log gives the cause of each restart.

  - name: parked decisions fire until they are delivered
    interval: 1m
    input_series:
      - {series: 'muster_parked_decisions{market="a", endpoint="sms"}', values: 0 0 3 3 3 3 0 0}
    alert_rule_test:
      - {eval_time: 1m, alertname: MusterDecisionsParked, exp_alerts: []}
      - eval_time: 4m
        alertname: MusterDecisionsParked
        exp_alerts:
          - exp_labels: {market: a, endpoint: sms, severity: critical}
            exp_annotations:
              summary: Decisions of market a are parked for webhook sms.
              description: Some workers have not been told. Start with muster resend --list.
      - {eval_time: 7m, alertname: MusterDecisionsParked, exp_alerts: []}

  - name: a lasting refusal fires once for all processes, and a passing one does not
    interval: 1m
    input_series:
      - {series: 'muster_kafka_refusals{market="a", reason="denied", subject="muster.a.assignments", instance="1"}', values: 1+0x5 stale}
      - {series: 'muster_kafka_refusals{market="a", reason="denied", subject="muster.a.assignments", instance="2"}', values: 1+0x5 stale}
      - {series: 'muster_kafka_refusals{market="b", reason="replicas", subject="muster.b.rounds"}', values: _ _ 1 stale}
    alert_rule_test:
      - eval_time: 2m
        alertname: MusterKafkaRefusing
        exp_alerts:
          - exp_labels: {market: a, reason: denied, subject: muster.a.assignments, severity: critical}
            exp_annotations:
              summary: Kafka keeps refusing market a on muster.a.assignments (denied).
              description: Work is stalled. The log and /readyz give the remedy, and so does muster doctor.
      - {eval_time: 7m, alertname: MusterKafkaRefusing, exp_alerts: []}

  - name: a topic's fault fires, and an election does not
    interval: 1m
    input_series:
      - {series: 'muster_topic_faults{market="a", reason="retention", subject="muster.a.market"}', values: 1+0x10}
      - {series: 'muster_topic_faults{market="a", reason="no_leader", subject="muster.a.rounds"}', values: _ _ _ 1 1 stale}
    alert_rule_test:
      - eval_time: 4m
        alertname: MusterTopicFault
        exp_alerts:
          - exp_labels: {market: a, reason: retention, subject: muster.a.market, severity: critical}
            exp_annotations:
              summary: The topic muster.a.market will stall or lose market a (retention).
              description: Run muster doctor, and change what it says before the market next restarts.
