// The types of Preact that lead to a component's props.

export type FunctionComponent<Props = unknown> = (props: Props) => unknown;
export type ComponentProps<Component extends (props: never) => unknown> = Parameters<Component>[0];
export type RenderableProps<Props> = Props;

export type {
  FunctionComponent as ComponentType,
  FunctionComponent as FC,
  FunctionComponent as FunctionalComponent,
  RenderableProps as PropsWithChildren,
};
