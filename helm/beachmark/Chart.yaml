apiVersion: v2
name: beachmark
description: Probabilistic fatigue as a service, with an API, workers and a job store.
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.27.0-0"
keywords: [fatigue, fracture-mechanics, reliability]
