"""`ray start` for tests, without the process that asks cloud metadata addresses where it runs."""

from ray.scripts.scripts import main

from workers.ray_cluster import without_api_server

if __name__ == "__main__":
    with without_api_server():
        main()
