#!/usr/bin/env bash
# Builds the Dockerfile with no container engine and no image registry. Needs root, debootstrap and buildah.
set -euo pipefail
store=${1:?Give a folder for the images.}
export BUILDAH_ISOLATION=chroot
buildah=(buildah --storage-driver vfs --root "$store/images" --runroot "$store/run")

if ! "${buildah[@]}" inspect --type image beachmark-base >/dev/null 2>&1; then
  container=$("${buildah[@]}" from scratch)
  root=$("${buildah[@]}" mount "$container")
  debootstrap --variant=minbase --include=python3,python3-venv,ca-certificates bookworm "$root" >"$store/debootstrap.log"
  rm -rf "$root"/var/cache/apt/archives/*.deb "$root"/var/lib/apt/lists/*
  # The build trusts what this machine trusts, so that it works behind a proxy with an authority of its own.
  bundle=/etc/ssl/certs/ca-certificates.crt
  cp "$bundle" "$root$bundle"
  "${buildah[@]}" config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin \
    --env "SSL_CERT_FILE=$bundle" --env "PIP_CERT=$bundle" "$container"
  "${buildah[@]}" commit --quiet --rm "$container" beachmark-base
fi

"${buildah[@]}" bud --pull-never --build-arg BASE=localhost/beachmark-base --tag beachmark .
"${buildah[@]}" rmi --prune
