# From the repository's root: docker build -f docker/Dockerfile -t extdiam .
FROM python:3.12-slim

ENV NUMBA_CACHE_DIR=/var/cache/extdiam

COPY . /src
# The image may run on another machine, so its kernels are portable: for AVX2, or any 64-bit ARM.
# The store stays root's. Only so is it trusted under whichever user a platform chooses.
RUN EXTDIAM_SHIP_KERNELS=0 pip install --no-cache-dir "/src[plot]" \
    && extdiam compile --portable \
    && useradd --uid 10001 --gid 0 --no-log-init --create-home extdiam \
    && mkdir /data \
    && chown -R 10001:0 /data \
    && chmod -R g=u /data

USER 10001
WORKDIR /data
ENTRYPOINT ["extdiam"]
CMD ["--help"]
