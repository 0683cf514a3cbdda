"""The messages of the API. They have a pool of their own, so that they cannot clash with another package's."""

import functools
from importlib import resources
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

# Their classes are made at run time, so no message leaves this package.
Message = Any


@functools.cache
def pool() -> Any:
    files = descriptor_pb2.FileDescriptorSet.FromString((resources.files("epidis") / "descriptors.pb").read_bytes())
    result: Any = descriptor_pool.DescriptorPool()
    for file in files.file:
        result.Add(file)
    return result


@functools.cache
def message_class(full_name: str) -> Any:
    factory: Any = message_factory
    # The first came with protobuf 4.22, and the second went with 6.
    make = getattr(factory, "GetMessageClass", None) or factory.MessageFactory(pool()).GetPrototype
    return make(pool().FindMessageTypeByName(full_name))


def method_named(name: str) -> Any:
    """`name` is as in "JobService/GetJob"."""
    service, method = name.split("/")
    return pool().FindServiceByName(f"epidis.v1.{service}").methods_by_name[method]


def optional(message: Message, field: str) -> Any:
    return getattr(message, field) if message.HasField(field) else None
